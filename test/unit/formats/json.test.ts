import fc from 'fast-check';
import { expect, test } from 'vitest';
import { limits } from '../../../core/limits.js';
import { cutFile, readPiece } from '../../../formats/registry.js';
import { cutAt, memoryFile, raw, read, readInPieces } from './support.js';

const readText = (text, options = {}, chunkBytes = undefined) =>
  read(memoryFile(text, chunkBytes), undefined, options);
const withoutNulls = (values) => values.filter((value) => value !== null);
const lines = '{"a":1,"b":"é"}\n{"a":2,"b":null}\n';
const records = [
  { a: 1, b: 'é' },
  { a: 2, b: null },
];
const pretty = (value) => JSON.stringify(value, null, 2);

test.each([
  ['JSON Lines', lines, 'jsonl', [1, 2]],
  [
    'a BOM, CRLF and blank lines',
    `\ufeff\r\n${lines.replaceAll('\n', '\r\n \r\n')}`,
    'jsonl',
    [2, 4],
  ],
  ['UTF-16', Buffer.from(`\ufeff${lines}`, 'utf16le'), 'jsonl', [1, 2]],
  ['an array', JSON.stringify(records), 'json', [1, 1]],
  ['a pretty array', pretty(records), 'json', [2, 6]],
  ['an array in UTF-16', Buffer.from(pretty(records), 'utf16le').swap16(), 'json', [2, 6]],
  ['pages of arrays', records.map((one) => JSON.stringify([one])).join('\n'), 'json', [1, 2]],
  ['pretty objects', records.map(pretty).join('\n'), 'json', [1, 5]],
  ['objects on one line', lines.replaceAll('\n', ''), 'json', [1, 1]],
])(
  'recognises and reads %s, however the bytes arrive',
  async (_, text, format, [first, second]) => {
    for (const chunkBytes of [1, 7, 4096]) {
      expect(await readText(text, {}, chunkBytes)).toMatchObject({
        names: ['a', 'b'],
        dialect: { format },
        rows: [
          { line: first, values: ['1', 'é'] },
          { line: second, values: ['2', null] },
        ],
      });
    }
  },
);

test('a header in brackets is CSV', async () => {
  expect((await readText('[id],[name]\n1,ash\n')).names).toEqual(['[id]', '[name]']);
});

test('numbers keep every digit, and keys keep their order', async () => {
  expect(await readText('{"z":9007199254740993,"2":1.10,"1":-1E+400}')).toMatchObject({
    names: ['z', '2', '1'],
    rows: [{ values: ['9007199254740993', '1.10', '-1E+400'] }],
  });
});

const nested = (depth) => `{"a":${'['.repeat(depth)}${']'.repeat(depth)}}`;

test.each([
  ['{"new":1,"other":2,', 'expected a key in double quotes before the end', undefined],
  ['{"a":01}', 'expected a comma or } at "1}"', undefined],
  ['{"a":1} x', 'expected the end of the line', undefined],
  ['{"a":1,"\\u0061":2}', 'repeats the key "a"', undefined],
  ['{"a":"x\\u0000"}', '\\u0000', ['x\\u0000']],
  ['{"a":["\\ud83c"]}', 'surrogate', ['["\\ud83c"]']],
  ['{"\\udc00":1}', 'surrogate', undefined],
  ['{"a":"\xe9"}', 'UTF-8', ['\ufffd']],
  ['7', 'not a JSON object', undefined],
  [nested(limits.nesting + 1), 'levels deep', [expect.any(String)]],
  [nested(50_000), 'levels deep', [expect.any(String)]],
])('a flawed line spoils only itself (%#)', async (line, problem, fields) => {
  const { rows, names } = await readText(raw(`{"a":0}\n${line}\n{"a":null}\n{"a":2}`));
  expect(names).toEqual(['a']);
  expect(rows.map(({ values }) => values)).toEqual([['0'], undefined, [null], ['2']]);
  expect(rows[1]).toMatchObject({ line: 2, flaw: { problem: expect.stringContaining(problem) } });
  expect(rows[1].flaw.fields).toEqual(fields);
});

test('a broken first line is a flawed row', async () => {
  expect((await readText(`{"a":1,"b\n${lines}`)).rows.map(({ flaw }) => !flaw)).toEqual([
    false,
    true,
    true,
  ]);
});

test.each([
  ['[\n{"a":1}\n{"a":2}]', 3, 'a comma or ]'],
  ['[\n{"a":1},\n]', 3, 'a value'],
  ['// exported\n[\n{"a":1}]', 1, 'a value at "// exported"'],
  ['```json\n[\n{"a":1}]\n```', 1, 'a value'],
  ['[{"a":\n\n tru}]', 3, 'the word true'],
  ['[{"a":1},\n{"a":2}', 2, 'cut off'],
  ['{\n"a":"b', 2, 'cut off'],
])('a broken document names its line (%#)', async (text, line, words) => {
  await expect(readText(text, {}, 3)).rejects.toMatchObject({
    code: 'BAD_FILE',
    problem: expect.stringContaining(words),
    parts: { where: { line } },
  });
});

test.each(['{"data":[{"a":1}],"next":null}\n\n', pretty({ page: { hits: records } })])(
  'a wrapper is refused, unless the format is stated (%#)',
  async (text) => {
    await expect(readText(text)).rejects.toThrow('single object');
    expect(await readText(text, { format: 'json' })).toMatchObject({
      rows: [{ line: 1 }],
      warnings: [expect.stringContaining('single object')],
    });
    expect((await readText(`${text}\n${text}`)).rows).toHaveLength(2);
  },
);

test('records and keys are bounded', async () => {
  const keys = Array.from({ length: limits.columns + 1 }, (_, at) => `"k${at}":1`);
  for (const text of [`[{"a":"${'x'.repeat(limits.recordBytes)}"}]`, `{${keys}}`]) {
    await expect(readText(text)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  }
});

test('a cut at any byte changes no row', async () => {
  const file = memoryFile('\ufeff{"a":1}\r\n\n  {"b":"x\\ny"}\n{"c\n{}\n{"c":[1],"a":2}\n\n', 5);
  const essence = ({ rows, emptyRows }) => [
    emptyRows,
    rows.map(({ line, raw, values }) => [line, raw, values && withoutNulls(values).sort()]),
  ];
  const whole = await read(file);
  expect(whole).toMatchObject({ names: ['a', 'b', 'c'], emptyRows: 1, rows: { length: 4 } });
  for (let byte = 1; byte < file.size; byte++) {
    expect(essence(await readInPieces(file, cutAt(file, byte)))).toEqual(essence(whole));
  }
  expect(await cutFile(file, {}, 20)).toHaveLength(3);
});

test('agrees with JSON.parse on lines, whole and damaged', async () => {
  const text = fc.string({ unit: 'binary', maxLength: 5 });
  const value = fc.oneof(text, fc.jsonValue({ maxDepth: 2 }));
  const record = fc.dictionary(fc.constantFrom('a', 'b', 'é"', ''), value, { minKeys: 1 });
  const damage = fc.option(fc.tuple(fc.nat(), fc.constantFrom('', ...'"\\,:{}[]0-.eu \t')));
  const line = fc.tuple(record, fc.boolean(), damage).map(([object, ascii, edit]) => {
    const escaped = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
    const json = JSON.stringify(object);
    const characters = [...(ascii ? json.replace(/[^ -~]/g, escaped) : json)];
    if (edit) characters[edit[0] % characters.length] = edit[1];
    return characters.join('');
  });
  const property = fc.asyncProperty(fc.array(line), fc.nat(60), async (texts, chunk) => {
    const { rows, names } = await readText(texts.join('\n'), { format: 'jsonl' }, chunk + 1);
    expect(rows).toHaveLength(texts.length);
    for (const [at, { flaw, values }] of rows.entries()) {
      let parsed: object;
      try {
        parsed = JSON.parse(texts[at]);
      } catch {
        expect(flaw.problem).toContain('not valid JSON');
        continue;
      }
      if (flaw) {
        const isRepeat = flaw.problem.includes('repeats');
        expect(isRepeat || /\\u(0000|d[89a-f])/.test(texts[at])).toBe(true);
        continue;
      }
      const found = values.flatMap((field, column) => {
        const name = names[column];
        if (field === null) return [];
        return [[name, typeof parsed[name] === 'string' ? field : JSON.parse(field)]];
      });
      const wanted = Object.entries(parsed).filter(([, member]) => member !== null);
      expect(new Map(found)).toEqual(new Map(wanted));
    }
  });
  await fc.assert(property, { seed: 6, numRuns: 400 });
});

test('JSON that is stated to be CSV is refused', async () => {
  await expect(readText(lines, { format: 'csv' })).rejects.toThrow('looks like JSON');
});

test('a file named as JSON Lines may begin with several broken lines', async () => {
  const { rows } = await read({ ...memoryFile(`{"a\n{"b\n${lines}`), name: 'log.jsonl' });
  expect(rows.map(({ flaw }) => !flaw)).toEqual([false, false, true, true]);
});

test('Windows-1252 is decoded strictly', async () => {
  const options = { encoding: 'windows-1252' };
  expect((await readText(raw('{"a":"\x80\xe9"}'), options)).rows[0].values).toEqual(['€é']);
  await expect(readText(raw('{"a":"\x81"}'), options)).rejects.toThrow('not valid Windows-1252');
});

test.each([
  ['lines', (texts) => texts.join('\n')],
  ['an array', (texts) => `[${texts}]`],
])('a new key in every record of %s seldom ends a batch', async (_, join) => {
  const file = memoryFile(join(Array.from({ length: 1500 }, (_, at) => `{"k${at}":${at}}`)));
  let batches = 0;
  for await (const _ of readPiece(file, { start: 0, end: file.size }, {})) batches++;
  expect(batches).toBeLessThan(60);
  const { rows } = await read(file);
  expect(rows.map(({ values }, at) => [values[at], withoutNulls(values).length])).toEqual(
    Array.from({ length: 1500 }, (_, at) => [String(at), 1]),
  );
});

test('among new keys, a broken line adds no column and a flawed one has every field', async () => {
  const many = Array.from({ length: 40 }, (_, at) => `"m${at}":1`);
  const texts = ['{"a":1}', '{"b":2}', '{"x":0,', '{"c":"\\u0000"}', '{"d":4}', `{${many},`];
  const { names, rows } = await readText(`${texts.join('\n')}\n`);
  expect(names).toEqual(['a', 'b', 'c', 'd']);
  expect(rows[3].flaw.fields).toEqual([null, null, '\\u0000', null]);
  expect(rows[4].values).toEqual([null, null, null, '4']);
});
