import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { ReadOptions } from '../../../core/read-options.js';
import { readCsvStream } from '../../../formats/csv/reader.js';
import { cutFile } from '../../../formats/registry.js';
import { collect, memoryFile, raw, read, readInPieces } from './support.js';

const readText = (text: string | Buffer, options: ReadOptions = {}) =>
  read(memoryFile(text), undefined, options);
const shown = ({ names, rows }: Awaited<ReturnType<typeof read>>) =>
  [names, ...rows.map((row) => row.values ?? ['FLAW'])].map((row) => row.join('~')).join(' / ');

test.each<[string | Buffer, string, RegExp?, ReadOptions?]>([
  ['a;b\n1.234,50;2,5\n', 'a~b / 1.234,50~2,5'],
  ['1,5;2,5\n3,5;4,5\n', 'column_1~column_2 / 1,5~2,5 / 3,5~4,5'],
  ['price\n1,5\n1.002,25\n', 'price / 1,5 / 1.002,25'],
  ['name\nAnn\nBo\n', 'name / Ann / Bo'],
  ['code,name\nAA,Alpha\nBB,Beta\n', 'code~name / AA~Alpha / BB~Beta'],
  ['id,tags\n1,a;b;c\n2,d;e;f\n', 'id~tags / 1~a;b;c / 2~d;e;f'],
  ['sep=:\r\na:b\r\n1,5:2\r\n', 'a~b / 1,5~2'],
  ["'a'|'b'\n'x|y'|'it''s'\n", "a~b / x|y~it's"],
  ['a,b\n"say \\"hi\\"","C:\\\\"\n', 'a~b / say "hi"~C:\\'],
  ['a,b\n"C:\\",Port O\\\\\'Connor\n', "a~b / C:\\~Port O\\\\'Connor"],
  ['a, b\nx , "y, z"\n', 'a~b / x~y, z'],
  ['a , b\n x,y \n', 'a~b /  x~y '],
  ['a,b\n x," y "\n', 'a~b / x~y', undefined, { trim: true }],
  ['a, b\nx, y\n', 'a~b / x~ y', undefined, { trim: false }],
  ['a,b,\n1,2,\n3,4,\n5,6,7\n', 'a~b~ / 1~2~ / 3~4~ / 5~6~7'],
  ['a,b,\n1,2,\n', 'a~b / 1~2'],
  ['a,b\n1,2,\n3,4,\n5,6,7\n', 'a~b / 1~2 / 3~4 / FLAW'],
  ['a,b\n1,2\n3,4\n5,6,\n', 'a~b / 1~2 / 3~4 / FLAW'],
  ['a,b\n1,2,3\n4,5,6\n', 'a~b / FLAW / FLAW'],
  ['port,port,Port,\nOslo,Riga,Cork,x\n', 'port~port~Port~ / Oslo~Riga~Cork~x'],
  ['Who,,Stock,\na,b,c,d\nx,y,1,2\n', 'a~b~c~d / x~y~1~2', /skipRows/],
  ['Who,\na,b\nx,y\n', 'Who~ / a~b / x~y', /skipRows/],
  ['a, b\nx," y, z"\n', 'a~b / x~y, z'],
  ['a,b\nx,1\nTotal,1\n', 'a~b / x~1 / Total~1', /total/],
  ['a, b, c\nx,"y,z", w\n', 'a~b~c / x~y,z~w'],
  ['"a","b"\n"x, y"," z"\n', 'a~b / x, y~ z'],
  ['#,name\n1,Ann\n', '#~name / 1~Ann'],
  ['Sales, May\n\na;b\n1,5;2\n3,5;4\n', 'a~b / 1,5~2 / 3,5~4', /2 lines.*skipRows/],
  ['Sales,,\n,,\na,b,c\n1,2,3\n', 'a~b~c / 1~2~3', /skipRows/],
  ['# one, two\n# three\na,b\nx,y\n', 'a~b / x~y', /skipRows/],
  ['"x\ny\na,b\n1,2\n', 'a~b / 1~2', undefined, { skipRows: 2 }],
  ['ash,1\nelm,2\n', 'column_1~column_2 / ash~1 / elm~2'],
  ['ash,x\nelm,y\n', 'column_1~column_2 / ash~x / elm~y', undefined, { header: false }],
  ['land,2030,2031\nPeru,5,7\n', 'land~2030~2031 / Peru~5~7', /`header`/],
  ['a,b\n"x,y\n', 'a~b / "x~y', undefined, { quote: '' }],
  [raw('gr\xF6\xDFe,b\n\x80 5,"\x93x""\x94"\n'), 'größe~b / € 5~“x"”'],
  [raw('a\n\xC3\xA9\n'), 'a / Ã©', undefined, { encoding: 'windows-1252' }],
  [raw('a\n\xE9\n\xC3\xA9\n'), 'a / FLAW / é'],
])('%j', async (text, table, warning, options) => {
  const result = await readText(text, options);
  expect(shown(result)).toBe(table);
  expect(result.warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
  expect(shown(await readText(text, result.dialect))).toBe(table);
});

test.each([
  ['a,b;c\nd,e;f\n', '`delimiter`'],
  ['name\nLee, Ann\nRoe, Bo\n', '`skipRows`'],
])('%j is ambiguous', async (text, option) => {
  await expect(readText(text)).rejects.toThrow(option);
});

test('a flawed row keeps its fields', async () => {
  const { rows } = await readText(raw('a;b\n1;2\n"\xE9;";;3\n'));
  expect(rows[1].flaw?.fields).toEqual(['é;', null, '3']);
});

test.each([
  ['Windows-1252', '', ['café']],
  ['UTF-8', '\xC3\xA9', undefined],
])('every piece of a %s file agrees on a late byte', async (_, early, values) => {
  const file = memoryFile(raw(`a\nx${early}\n${`${'plain'.repeat(99)}\n`.repeat(600)}caf\xE9\n`));
  const { rows } = await readInPieces(file, await cutFile(file, {}, 100_000));
  expect(rows.at(-1)?.values).toEqual(values);
});

const text = fc
  .string({ unit: fc.constantFrom(...'ab é,;|\t"\\\n'), maxLength: 6 })
  .map((inner) => `x${inner}y`);
const style = fc.record({
  delimiter: fc.constantFrom(...',;\t|'),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  encoding: fc.constantFrom('utf8', 'utf16le', 'utf16be', 'latin1'),
  above: fc.constantFrom('', 'Stock report\n\n', '# made today\n'),
  bom: fc.boolean(),
  backslash: fc.boolean(),
  padded: fc.boolean(),
  trailing: fc.boolean(),
});

test('a table reads back the same in any dialect, cut anywhere or as a stream', async () => {
  const table = fc.array(fc.tuple(fc.nat().map(String), text, text), { minLength: 1 });
  await fc.assert(
    fc.asyncProperty(table, style, fc.integer({ min: 9, max: 99 }), async (rows, s, bytes) => {
      const all = [['n', 'größe', 'memo'], ...rows, ['1', 'x"y', 'z']];
      const field = (value: string) =>
        /[,;|\t"\\\n]/.test(value)
          ? `"${s.backslash ? value.replace(/["\\]/g, '\\$&') : value.replaceAll('"', '""')}"`
          : value;
      const line = (row: string[]) =>
        row.map(field).join(s.delimiter + (s.padded ? ' ' : '')) + (s.trailing ? s.delimiter : '');
      const bom = s.bom && s.encoding !== 'latin1' ? '\uFEFF' : '';
      const whole = bom + s.above + all.map(line).join(s.lineEnd);
      const content =
        s.encoding === 'utf16be'
          ? Buffer.from(whole, 'utf16le').swap16()
          : Buffer.from(whole, s.encoding);
      const file = memoryFile(content, bytes);
      const streamed = await collect(
        readCsvStream({ ...file, chunks: file.read(0, file.size) }, {}),
      );
      expect([streamed.names, ...streamed.rows.map((row) => row.values)]).toEqual(all);
      expect((await readInPieces(file, await cutFile(file, {}, bytes))).rows).toEqual(
        streamed.rows,
      );
    }),
    { seed: 3, numRuns: 300 },
  );
}, 60_000);
