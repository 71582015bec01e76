import { describe, expect, test } from 'vitest';
import { limits } from '../../../core/limits.js';
import { FIELD_NULL, FIELD_QUOTED } from '../../../core/records.js';
import { readPiece } from '../../../formats/registry.js';
import { memoryFile, raw, read } from './support.js';

const readText = (content: string | Buffer, options = {}) =>
  read(memoryFile(content), undefined, options);
const failure = (content: string | Buffer) =>
  readText(content).then(
    () => expect.fail('the file was accepted'),
    (error) => error.toJSON(),
  );

describe('values', () => {
  test.each([
    ['no final line end', 'a,b\n1,2', [['1', '2']]],
    ['a final separator', 'a,b\n1,', [['1', null]]],
    ['mixed line ends', 'a\r\n1\r2\n3\r', [['1'], ['2'], ['3']]],
    ['a comma in quotes', 'a,b\n"Cork, IE",2\n', [['Cork, IE', '2']]],
    ['doubled quotes', 'a,b\n"say ""hi""",""""\n', [['say "hi"', '"']]],
    ['JSON', 'a\n"{""k"": [1, 2]}"', [['{"k": [1, 2]}']]],
    ['line breaks in quotes', 'a\n"1\r\n2\r3\n"\n', [['1\r\n2\r3\n']]],
    ['other scripts', 'a,b\nø,"木🌲"\n', [['ø', '木🌲']]],
    ['a quote within a field', 'size\n5" nail\n6"\n', [['5" nail'], ['6"']]],
    ['the end marker of COPY', 'memo\na\n\\.\nb\n', [['a'], ['\\.'], ['b']]],
    ['spaces, tabs and controls', 'a,b\n x ,\t\x01\n', [[' x ', '\t\x01']]],
    ['empty text alone in a row', 'a\n""\n', [['']]],
    ['a BOM after the beginning', 'a\n\uFEFFx\n', [['\uFEFFx']]],
    ['only a header', 'a,b', []],
  ])('%s', async (_, text, values) => {
    for (const chunkBytes of [1, 2, 3, 1000]) {
      const { rows } = await read(memoryFile(text, chunkBytes));
      expect(rows.map((row) => row.values)).toEqual(values);
    }
  });

  test('quoted empty is text and unquoted empty is null', async () => {
    const file = memoryFile('a,b,c\n"",,x\n');
    const flags = [];
    for await (const batch of readPiece(file, { start: 0, end: file.size }, {})) {
      flags.push(...batch.flags.subarray(0, 3));
    }
    expect(flags).toEqual([FIELD_QUOTED, FIELD_NULL, 0]);
  });

  test('rows know their line and their raw text', async () => {
    const { rows } = await readText('a\r\n"x""\r\ny\rz"\r\n\r\nw');
    expect(rows).toMatchObject([
      { line: 2, raw: '"x""\r\ny\rz"' },
      { line: 6, raw: 'w' },
    ]);
  });

  test('empty rows are counted and passed over', async () => {
    const result = await readText('\n,\na,b\n1,2\n,\n\n,,,\n3,4\n\r\n');
    expect(result).toMatchObject({
      names: ['a', 'b'],
      emptyRows: 6,
      rows: [{ line: 4 }, { line: 8 }],
    });
  });
});

describe('headers', () => {
  test('a BOM is not part of the first name', async () => {
    const { names } = await read(memoryFile(raw('\xEF\xBB\xBF"tree",qty\n'), 1));
    expect(names).toEqual(['tree', 'qty']);
  });

  test('names stay as they are spelled', async () => {
    expect((await readText('p,p,"P\n""",,q\n')).names).toEqual(['p', 'p', 'P\n"', '', 'q']);
  });

  test.each(['', '\uFEFF', '\n\n'])('%j has no columns', async (text) => {
    const next = { byte: Buffer.byteLength(text) };
    expect(await readText(text)).toMatchObject({ names: [], rows: [], firstByte: 0, next });
  });
});

describe('flaws', () => {
  test.each([
    ['1', /1 field, but the header has 2/, undefined],
    ['1,2,3', /3 fields/, undefined],
    ['1,"2"x', /closing quote/, 1],
    ['1,2,"3"x', /closing quote/, undefined],
    ['1,e\x00lm', /NUL/, 1],
    ['"\xC3""\xA9",2', /UTF-8/, 0],
    ['1,\xED\xA0\x80', /UTF-8/, 1],
  ])('%j spoils only its own row', async (line, problem, column) => {
    const { rows } = await readText(
      raw(`\xC3\xA4,b\nash,1\n${line}\noak,3\n`),
      /UTF-8|NUL/.test(problem.source) ? { encoding: 'utf-8' } : {},
    );
    expect(rows.map((row) => row.values)).toEqual([['ash', '1'], undefined, ['oak', '3']]);
    expect(rows[1]).toMatchObject({ line: 3, flaw: { problem: expect.stringMatching(problem) } });
    expect(rows[1].flaw?.column).toBe(column);
  });
});

test('a stray NUL is a bad row, or gives a warning if a tiny file passes for UTF-16', async () => {
  const text = 'ä,b\nash,1\n1,e\0lm\noak,3\n';
  expect((await readText(text)).warnings).toEqual([expect.stringMatching(/UTF-16.*`encoding`/)]);
  expect((await readText(text + 'fir,4\n'.repeat(20))).rows[1].flaw?.problem).toContain('NUL');
});

describe('files that are refused', () => {
  test.each([
    ['"a,b\n1,2\n', 1],
    ['"a"b,c\n1,2\n', 1],
  ])('a broken quote in %j', async (text, line) => {
    expect(await failure(text)).toMatchObject({ code: 'BAD_FILE', file: 'test.csv', line });
  });

  test.each([
    ['UTF-16', Buffer.from('\uFEFFa,b\n1,2\n', 'utf16le').subarray(0, -1)],
    ['binary', raw('"\x00\x01')],
  ])('%s', async (cause, content) => {
    const problem = expect.stringContaining(cause);
    expect(await failure(content)).toMatchObject({ code: 'BAD_FILE', problem });
  });

  test.each(['"a;b"\n1;2\n', 'tags\nx|y\n', 'yes|no\nyes\nno\n'])(
    '%j has one column',
    async (text) => {
      expect((await readText(text)).names).toHaveLength(1);
    },
  );
});

describe('limits', () => {
  const header = (columns: number) => Array.from({ length: columns }, (_, n) => `c${n}`).join();

  test('columns', async () => {
    expect((await readText(header(limits.columns))).names).toHaveLength(limits.columns);
    expect(await failure(header(limits.columns + 1))).toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });

  test('a record may be exactly as long as the limit', async () => {
    const record = 'x'.repeat(limits.recordBytes);
    expect((await readText(`a\r\n${record}\r\ny`)).rows).toHaveLength(2);
    expect(await failure(`a\n${record}x\ny`)).toMatchObject({ code: 'LIMIT_EXCEEDED', line: 2 });
  });

  test('an endless value in a huge file is refused at the limit', async () => {
    const filler = Buffer.alloc(64 * 1024, 'some text\n');
    let given = 0;
    const file = {
      name: 'huge.csv',
      size: 2 ** 40,
      async *read() {
        yield Buffer.from('a,b\n1,2\n"');
        for (; ; given += filler.length) yield filler;
      },
    };
    await expect(read(file)).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      problem: expect.stringContaining('quote'),
      parts: { where: { line: 3 } },
    });
    expect(given).toBeLessThanOrEqual(limits.recordBytes);
  });
});
