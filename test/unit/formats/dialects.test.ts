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
  ['port,port,Port,\nOslo,Riga,Cork,x\n', 'port~port~Port~ / Oslo~Riga~Cork~x'],
  ['Who,,Stock,\na,b,c,d\nx,y,1,2\n', 'a~b~c~d / x~y~1~2', /skipRows/],
  ['Who,\na,b\nx,y\n', 'Who~ / a~b / x~y', /skipRows/],
  ['a, b\nx," y, z"\n', 'a~b / x~y, z'],
  ['a,b\nx,1\nTotal,1\n', 'a~b / x~1 / Total~1', /skipFooter/],
  ['a,b,c\n1,x,1\n,Итого:,1\n', 'a~b~c / 1~x~1 / ~Итого:~1', /skipFooter/],
  ['a,b\nx,1\ny,2\n,3\n', 'a~b / x~1 / y~2 / ~3', /skipFooter/],
  ['a,b\nx,1\n,2\n,3\n', 'a~b / x~1 / ~2 / ~3'],
  ['a,b\nx,1\nSource: a census,\n', 'a~b / x~1 / Source: a census~', /skipFooter/],
  ['a,b\nTotal,1\nTotal Recall,2\n', 'a~b / Total~1 / Total Recall~2'],
  ['a,b\nx,1\nTotal,1\n', 'a~b / x~1 / Total~1', undefined, { skipFooter: 0 }],
  ['a,b\r\nx,1\r\nTotal,1\r\n,\r\n"End\r\n\r\n', 'a~b / x~1', undefined, { skipFooter: 2 }],
  [Buffer.from('\uFEFFa,b\nĊ,1\nĊ,End', 'utf16le'), 'a~b / Ċ~1', undefined, { skipFooter: 1 }],
  ['at,t,v\n,°C,km/h\nx,1,2\n', 'at~t~v / x~1~2', /passed over.*headerRows/],
  ['a,b\n[-],(in 1000s)\nx,1\n', 'a~b / x~1', /passed over.*headerRows/],
  ['grade\nK\n1\n2\n', 'grade / K / 1 / 2', /read as data.*headerRows/],
  ['a,b\nm,L\nx,38\n', 'a~b / m~L / x~38', /read as data.*headerRows/],
  ['a,b\nin,(s)\nx,1\n', 'a~b / in~(s) / x~1', /read as data.*headerRows/],
  ['a,b\n[deleted],(none)\nx,1\n', 'a~b / [deleted]~(none) / x~1', /read as data.*headerRows/],
  ['sum\n($5.00)\n$3.00\n', 'sum / ($5.00) / $3.00'],
  ['a,b\n[Stk],[°C]\n1,2\n', 'a~b / 1~2', /passed over.*headerRows/],
  ['a,b\nx,1\ny,2\n', 'a~b / y~2', /row 2.*looks like data/, { headerRows: 2 }],
  ['Stock list\n\na,b\nkg,m\n1,2\n', 'a~b / 1~2', /skipRows/, { headerRows: 2 }],
  [raw('a,b\nJOS\xC9\x92S,1\n'), 'a~b / JOSÉ’S~1', undefined, { encoding: 'windows-1252' }],
  ['a,b\nDNх100,1\n', 'a~b / DNх100~1'],
  ['\uFEFFa,b\né,1\n', 'a~b / é~1', undefined, { encoding: 'windows-1251' }],
  ['\uFEFFa,b\né,1\n', 'a~b / é~1', undefined, { encoding: 'windows-1252' }],
  ['a,b\n<0.5,€5\n1,2\n', 'a~b / <0.5~€5 / 1~2'],
  ['title\nAlien\nTotal Recall\n', 'title / Alien / Total Recall'],
  ['a,b\nx,1\nTotal rows: 1,\n', 'a~b / x~1 / Total rows: 1~', /skipFooter/],
  ['a,b\nx,1\nTotal,1\n"",""\n', 'a~b / x~1 / Total~1', /skipFooter/, { skipFooter: 1 }],
  ['a:b\nx:1\nEnd:\n:\n', 'a~b / x~1', undefined, { skipFooter: 1, delimiter: ':' }],
  ['a\nx\n|\n', 'a / x', undefined, { skipFooter: 1, delimiter: ',' }],
  [
    `Sex,Smoker\n${'Male,Yes\nFemale,No\n'.repeat(4)}`,
    `Sex~Smoker${' / Male~Yes / Female~No'.repeat(4)}`,
  ],
  ['a,b\nx,kg\ny,1\n', 'a~b / x~kg / y~1'],
  ['a,b\nNA,NA\n1,2\n', 'a~b / NA~NA / 1~2'],
  ['a,b\nkg,m\n1,2\n', 'a~b / kg~m / 1~2', undefined, { headerRows: 1 }],
  ['a,b\nAge,Size\n1,2\n', 'a~b / Age~Size / 1~2', /read as data.*headerRows.*skipRows/],
  ['a,b\n"x\ny",z\n\nkg,m\n1,2\n', 'a~b / 1~2', undefined, { headerRows: 3 }],
  ['Ann,Oslo\nBo,Riga\nCy,Cork\n', 'Ann~Oslo / Bo~Riga / Cy~Cork', /`header`/],
  ['Name,Town\nBo,Riga\nCy,Cork\n', 'Name~Town / Bo~Riga / Cy~Cork'],
  ['Airport,Place\nRIX,Riga\nORK,Cork\n', 'Airport~Place / RIX~Riga / ORK~Cork'],
  ['Ann,a@b.no\nBo,c@d.lv\n', 'column_1~column_2 / Ann~a@b.no / Bo~c@d.lv', /`header`/],
  ['1,5\n12,25\n', 'column_1~column_2 / 1~5 / 12~25', /decimal comma.*`delimiter`/],
  ['1,5\n3\n12,25\n', 'column_1 / 1,5 / 3 / 12,25', undefined, { decimal: ',' }],
  ['1,5\n12,25\n', 'column_1~column_2 / 1~5 / 12~25', undefined, { delimiter: ',' }],
  [raw('a,b\n\xCE\xEC\xF1\xEA,1\n'), 'a~b / Омск~1', undefined, { encoding: 'windows-1251' }],
  [raw('a|b\n\x83\x7C\x95\x5C|1\n'), 'a~b / ポ表~1', undefined, { encoding: 'shift_jis' }],
  ['a, b, c\nx,"y,z", w\n', 'a~b~c / x~y,z~w'],
  ['"a","b"\n"x, y"," z"\n', 'a~b / x, y~ z'],
  ['a,b\r\n1,2\r\n\x1a', 'a~b / 1~2'],
  ['#,name\n1,Ann\n', '#~name / 1~Ann'],
  ['Sales, May\n\na;b\n1,5;2\n3,5;4\n', 'a~b / 1,5~2 / 3,5~4', /2 lines.*skipRows/],
  ['Sales,,\n,,\na,b,c\n1,2,3\n', 'a~b~c / 1~2~3', /skipRows/],
  ['# one, two\n# three\na,b\nx,y\n', 'a~b / x~y', /skipRows/],
  ['"x\ny\na,b\n1,2\n', 'a~b / 1~2', undefined, { skipRows: 2 }],
  ['ash,1\nelm,2\n', 'column_1~column_2 / ash~1 / elm~2'],
  ['ash,x\nelm,y\n', 'column_1~column_2 / ash~x / elm~y', undefined, { header: false }],
  ['land,2030,2031\nPeru,5,7\n', 'land~2030~2031 / Peru~5~7', /`header`/],
  ['a,b\n"x,y\n', 'a~b / "x~y', undefined, { quote: '' }],
  [raw('gr\xF6\xDFe,b\n\x80 5,"\x93x""\x94"\n'), 'größe~b / € 5~“x"”', /"größe".*`encoding`/],
  [raw('BMI,b\r\n1,caf\xE9\r\n\x1a'), 'BMI~b / 1~café', /"café".*`encoding`/],
  [raw('a\ncaf\xE9'), 'a / café', /"café".*`encoding`/],
  [raw('a\ncaf\xE9\nx\x81\n'), 'a / café / FLAW', /`encoding`/],
  [Buffer.from('名前,都市\n太郎,1\n', 'utf16le').swap16(), '名前~都市 / 太郎~1'],
  [raw('a\n\xC3\xA9\n'), 'a / Ã©', undefined, { encoding: 'windows-1252' }],
  [raw('a\n\xE9\n\xC3\xA9\n'), 'a / FLAW / é', undefined, { encoding: 'utf-8' }],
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

test('a header row that is taken for a title does not cost a row of data', async () => {
  const text = 'Who,,Stock,\na,b,c,d\nx,y,1,2\nv,w,3,4\n';
  await expect(readText(text, { headerRows: 2 })).rejects.toThrow('`skipRows`');
  expect((await readText(text, { headerRows: 2, skipRows: 0 })).rows).toHaveLength(2);
});

test.each([
  ['Windows-1251', '\xCE\xEC\xF1\xEA', 'Îìñê'],
  ['Windows-1250', 'Wroc\xB3aw', 'Wroc³aw'],
  ['Mac Roman', 'Z\x9Frich', 'ZŸrich'],
])('%s passes for Windows-1252, with a warning that shows the word', async (_, bytes, word) => {
  const file = memoryFile(raw(`a,b\n1,in ${bytes} too\n2,\xE9\n`), 1);
  const warning = expect.stringMatching(`^test.csv: .*Windows-1252.*"${word}".*\`encoding\``);
  const { warnings } = await read(file);
  expect(warnings).toEqual([warning]);
  // The load shows equal warnings once.
  expect((await read(file, { start: file.size - 4, end: file.size })).warnings).toEqual(warnings);
  const stream = readCsvStream({ ...file, chunks: file.read(0, file.size) }, {});
  expect((await collect(stream)).warnings).toEqual(warnings);
});

test('a bad byte in a UTF-8 file garbles no accent', async () => {
  const { rows } = await readText(raw('a,b\nZ\xC3\xBCrich,1\nGen\xC3\xA8ve\xFF,2\nBern,3\n'));
  expect(rows.map(({ values }) => values?.[0])).toEqual([undefined, undefined, 'Bern']);
  expect(rows[0].flaw?.remedy).toContain('`encoding` to utf-8');
});

test.each([
  ...['São João', 'INFORMAÇÃO', 'Größe', 'päätös', 'Þórður', 'Mývatn', 'Tromsø', 'così', '«Été»'],
  ...['5 µm', 'm³/h', '£5', 'n°1', '¿Qué?', 'l´eau', '½', '\xA0\xA0\xA0\xA0x'],
  ...['MuÑoz', 'GonÇalves', 'MariaÁngeles', 'äöü', 'ÄÖÜäöüß', 'ÆØÅ', 'áéíóú', '«\xA0Été\xA0»'],
])('%s is Windows-1252', async (value) => {
  expect((await readText(raw(`a,b\n${value},1\n`))).rows[0].values).toEqual([value, '1']);
});

test.each([
  ['NESTL\xC9\xAE', 'NESTLÉ®'],
  ['JOS\xC9\x92S', 'JOSÉ’S'],
  ['Spa\xDF\x85', 'Spaß…'],
  ['Fu\xDF\x96Ball', 'Fuß–Ball'],
  ['QUANTIT\xC9\xA0: 2', 'QUANTITÉ\xA0: 2'],
  ['\xE0\xA0\x80 5', 'à\xA0€ 5'],
  ['Rohr \xD8\xA010', 'Rohr Ø\xA010'],
])('%j is valid UTF-8 by chance, so it needs `encoding`', async (bytes, value) => {
  const text = raw(`a,b\ncaf\xE9,1\n${bytes},2\n`);
  expect((await readText(text)).rows[1].flaw?.remedy).toContain('`encoding`');
  const { rows } = await readText(text, { encoding: 'windows-1252' });
  expect(rows.map(({ values }) => values?.[0])).toEqual(['café', value]);
});

test.each(['CAFÉ', 'PLZEŇ', 'IAȘI', 'Gəncə', 'Oʻzbek', 'Aش', '酔', 'à'])(
  'the UTF-8 of %s is a bad row in a Windows-1252 file',
  async (value) => {
    const text = Buffer.concat([raw(`a\n${'caf\xE9\n'.repeat(20)}`), Buffer.from(value)]);
    expect((await readText(text)).rows.at(-1)?.flaw?.problem).toContain('looks like UTF-8');
  },
);

test.each<[string, RegExp, ReadOptions, string]>([
  ['5\\" nail,2', /`escape`/, { escape: '\\' }, '5" nail'],
  ['5\\" nail,2', /`escape`/, { escape: '"' }, '5\\" nail'],
  ['"a \\"b\\" c",2', /`escape`/, { escape: '\\' }, 'a "b" c'],
  ['a\\,b,2', /`escape`/, { escape: '\\' }, 'a,b'],
  ['x, "a, b"', /`trim`/, { trim: true }, 'x'],
  ["'a, b',2", /`quote`/, { quote: "'" }, 'a, b'],
  ['\x8D\xE0\xEA,2', /`encoding`/, { encoding: 'windows-1251' }, 'Ќак'],
  ['a,b', /`header`/, { header: true }, 'a'],
  ['End of file', /`skipFooter`/, { skipFooter: 1 }, 'x'.repeat(60)],
])('%j far down a file is a bad row that names %s', async (line, option, options, value) => {
  const text = raw(`a,b\n${`\xA3,1\n${'x'.repeat(60)},1\n`.repeat(1100)}${line}\n`);
  expect((await readText(text)).rows.at(-1)?.flaw?.remedy).toMatch(option);
  expect((await readText(text, options)).rows.at(-1)?.values?.[0]).toBe(value);
});

test('a joined file is noticed under `headerRows` too', async () => {
  const result = await readText('a,b\nkg,m\n1,2\na,b\n', { headerRows: 2 });
  expect(shown(result)).toBe('a~b / 1~2 / FLAW');
});

test('units are passed over wherever the file is cut', async () => {
  const file = memoryFile('a,b\nkg,m\n1,2\n3,4\n');
  const { rows } = await readInPieces(file, await cutFile(file, {}, 1));
  expect(rows.map(({ line }) => line)).toEqual([3, 4]);
});

test('a footer is left out however the bytes arrive, and keeps the file whole', async () => {
  const file = memoryFile('a,b\r\n1,2\r\n\r\nTotal,2\r\nEnd\r\n', 1);
  expect(await cutFile(file, { skipFooter: 2 }, 5)).toHaveLength(1);
  expect(shown(await read(file, undefined, { skipFooter: 2 }))).toBe('a~b / 1~2');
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
    { seed: 3, numRuns: 120 },
  );
}, 60_000);
