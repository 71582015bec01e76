import fc from 'fast-check';
import { expect, test } from 'vitest';
import { limits } from '../../../core/limits.js';
import { cutFile } from '../../../formats/registry.js';
import { cutAt, memoryFile, read, readInPieces } from './support.js';

const fileOf = (lines, chunkBytes?) => memoryFile(lines.replaceAll(' / ', '\n'), chunkBytes);
const readLines = (lines, options = {}) => read(fileOf(lines), undefined, options);
const shown = ({ rows }) => rows.map((row) => row.values?.join() ?? `bad ${row.line}`).join(' / ');

test.each([
  ['1,Ann,"oops / 2,Bob,"fine" / 3,Cy,ok', 'bad 3 / 2,Bob,fine / 3,Cy,ok'],
  ['1,Ann,"oops', 'bad 3'],
  ['1,Ann,"oops\r\n\r\n2,Bob,""\r\n', 'bad 3 / 2,Bob,'],
  ['1,"oops,x / 2,Bob,5" / 3,Cy,ok', 'bad 3 / 2,Bob,5" / 3,Cy,ok'],
  ['1,Ann,"oops / 2,Bob / 3,Cy,"oops / 4,"D / i",ok', 'bad 3 / bad 4 / bad 5 / 4,D\ni,ok'],
  ['1,"a / 7,8,9 / b","oops / 2,Bob,ok', 'bad 3 / 2,Bob,ok'],
  ['1,Ann,"so / he said "no" / 2,Bob,ok', 'bad 3 / 2,Bob,ok'],
])('a stray quote loses no record of %j, wherever it is cut', async (body, rows) => {
  const lines = `id,name,note / 0,Al,x / ${body}`;
  const file = fileOf(lines);
  const whole = await read(file);
  expect(shown(whole)).toBe(`0,Al,x / ${rows}`);
  expect(whole.rows[1].flaw.problem).toContain('not closed');
  for (let byte = 20; byte < file.size; byte += 3) {
    expect((await readInPieces(file, cutAt(file, byte))).rows).toEqual(whole.rows);
  }
});

test('any mix of quotes gives the same rows in any chunks and pieces, and with a long delimiter', async () => {
  const body = fc.string({ unit: fc.constantFrom(...'1,,""\n\n\r'), maxLength: 30, size: 'max' });
  // Detection reads ahead, so only what lies past its sample arrives in small chunks.
  const options = { delimiter: ',', quote: '"', header: true, headerRows: 1, skipRows: 0 };
  const head = `a,b\n${`1,${'x'.repeat(7000)}\n`.repeat(10)}`;
  const rowsOf = ({ rows }) => rows.slice(10).map(({ line, values }) => [line, values?.length]);
  await fc.assert(
    fc.asyncProperty(body, async (text) => {
      const file = memoryFile(head + text);
      const whole = await read(file, undefined, options);
      const trickle = {
        ...file,
        async *read() {
          yield Buffer.from(head);
          for (const character of text) yield Buffer.from(character);
        },
      };
      expect((await read(trickle, undefined, options)).rows).toEqual(whole.rows);
      const pieces = cutAt(file, head.length + (text.length >> 1) - 1);
      expect((await readInPieces(file, pieces, options)).rows).toEqual(whole.rows);
      const long = memoryFile((head + text).replaceAll(',', '~|'));
      const other = await read(long, undefined, { ...options, delimiter: '~|' });
      expect(rowsOf(other)).toEqual(rowsOf(whole));
    }),
    { seed: 4, numRuns: 80 },
  );
});

test('a stray quote is one bad row even if no quote follows within the limit of a record', async () => {
  const record = `2,${'x'.repeat(limits.recordBytes / 32)}\n`;
  const { rows } = await read(memoryFile(`a,b\n0,x\n1,"oops\n${record.repeat(33)}3,"y"\n`));
  expect(rows.filter(({ flaw }) => flaw).map(({ line }) => line)).toEqual([3]);
  expect(rows).toHaveLength(36);
});

test('lines that each close a quote and open another are each a bad row', async () => {
  const file = memoryFile(`a,b\n0,x\n${'"a"x,"b\n'.repeat(3000)}`);
  const { rows } = await readInPieces(file, await cutFile(file, {}, 20_000));
  expect(rows).toHaveLength(3001);
});

test.each([
  '"Name","City" / Ann,Oslo / Name,City / Cy,Bonn',
  'Name,City / Ann,Oslo / \uFEFF"Name","City" / Cy,Bonn',
  "Name,City / Ann,Oslo / 'NAME','CITY' / Cy,Bonn",
])('the header repeats in %j', async (lines) => {
  const result = await readLines(lines);
  expect(shown(result)).toBe('Ann,Oslo / bad 3 / Cy,Bonn');
  expect(result.rows[1].flaw.problem).toContain('repeats the header');
});

const first = `id,name,qty / ${'1,Ann,5 / '.repeat(9)}`;
const twoTables = `${first}id,name,qty,city / 4,Di,6,Oslo`;

test.each([
  ['id,name,qty,city', {}],
  ['name,id,qty', {}],
  ['id,town,size', {}],
  ['id,name', { shortRows: 'pad' }],
])('%s further down begins a second table', async (header, options) => {
  const { rows } = await readLines(`${first}${header} / 4,5,6`, options);
  expect(rows[9].flaw.problem).toContain('second table');
});

test('other names among numbers are told, and other words are not', async () => {
  const lines = `${first}sku,town,price / 4,Oslo,6`;
  expect((await readLines(lines)).warnings).toEqual([
    expect.stringMatching(/second table.*`header`/),
  ]);
  expect((await readLines(lines, { header: true })).warnings).toEqual([]);
  const plain = await readLines(`${first}NA,name,NULL / x,Bo,7 / 3,id,4`);
  expect([plain.warnings, plain.rows.filter(({ flaw }) => flaw)]).toEqual([[], []]);
});

test.each([
  [`${first}2,Bo / 3`, '`shortRows` to pad', { shortRows: 'pad' }, ['3', null, null]],
  [`${first}2,"Bo,6 / 3,Cy,7`, '`quote` to ""', { quote: '' }, ['3', 'Cy', '7']],
  [`${first}2,B\\ / o,\\N`, '`dialect` to mysql', { dialect: 'mysql' }, ['2', 'B\no', null]],
  [`${first}name,id,qty`, '`header` to true', { header: true }, ['name', 'id', 'qty']],
  [twoTables, '`skipFooter`', { skipFooter: 2 }, ['1', 'Ann', '5']],
  [twoTables, '`skipRows`', { skipRows: 10 }, ['4', 'Di', '6', 'Oslo']],
])('%#: taking the advice loads the file', async (lines, advice, options, last) => {
  const fault = await readLines(lines).then(
    ({ rows }) => rows.find(({ flaw }) => flaw).flaw,
    (refusal) => refusal.parts,
  );
  expect(fault.remedy).toContain(advice);
  const { rows } = await readLines(lines, options);
  expect(rows.filter(({ flaw }) => flaw)).toEqual([]);
  expect(rows.at(-1).values).toEqual(last);
});

test('padding leaves a row with too many fields bad', async () => {
  const result = await readLines('a,b / 1,2 / 3,4 / 5 / 6,7,8', { shortRows: 'pad' });
  expect(shown(result)).toBe('1,2 / 3,4 / 5, / bad 5');
});
