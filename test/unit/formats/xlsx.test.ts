import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { FIELD_STRING } from '../../../core/records.js';
import { readPiece } from '../../../formats/registry.js';
import { workbook } from '../../support/workbook.js';
import { memoryFile, read } from './support.js';

const readBook = (spec, options = {}) => read(memoryFile(workbook(spec)), undefined, options);
const readRows = (rows, options = {}) => readBook({ sheets: { One: rows } }, options);
const valuesOf = ({ rows }) => rows.map(({ values }) => values);

async function readCell(xml, spec = {}) {
  const sheets = {
    One: [
      ['id', 'value'],
      [1, { xml }],
    ],
  };
  const [{ values, flaw }] = (await readBook({ sheets, ...spec }, { header: true })).rows;
  return flaw?.problem ?? values[1];
}

describe('a cell', () => {
  test.each([
    ['0.30000000000000004', 0, '0.3'],
    ['1.1000000000000001', 2, '1.1'],
    ['123456.789012345', 2, '123456.789012345'],
    ['31001.0', 0, '31001'],
    ['9007199254740993', 0, '9007199254740993'],
    ['1.5E-7', 11, '0.00000015'],
    ['1E+21', 0, '1000000000000000000000'],
    ['0.125', '0.0%', '0.125'],
    ['501', '00000', '00501'],
    ['5', '0 "days";[Red]\\-0\\ \\d', '5'],
    ['47484.25', 22, '2030-01-01 06:00:00'],
    ['47484', 'yyyy-mm-dd hh:mm', '2030-01-01'],
    ['47484', '[$-409]d\\-mmm\\-yy;@', '2030-01-01'],
    ['47484.25', 14, '2030-01-01 06:00:00'],
    ['47484.999999999993', 14, '2030-01-02'],
    ['47484.333333333336', 22, '2030-01-01 08:00:00'],
    ['0.50000142361', 'h:mm:ss.000 AM/PM', '12:00:00.123'],
    ['1.5', '[h]:mm', '36:00:00'],
    ['59', 14, '1900-02-28'],
    ['61', 14, '1900-03-01'],
    ['60', 14, 'Cell B2 is formatted as a date or time, but 60 is none.'],
    ['20300101', 14, 'Cell B2 is formatted as a date or time, but 20300101 is none.'],
  ])('%s in the format %s is %s', async (stored, format, expected) => {
    expect(await readCell(`s="1"><v>${stored}</v>`, { formats: [format] })).toBe(expected);
  });

  test('follows the 1904 calendar', async () => {
    const spec = { formats: [14], settings: '<workbookPr date1904="1"/>' };
    expect(await readCell('s="1"><v>366</v>', spec)).toBe('1905-01-01');
  });

  test.each([
    ['t="s"><v>0</v>', ' a & b'],
    ['t="s"><v>1</v>', '東京'],
    ['t="inlineStr"><is><r><t>a</t></r><r><t>_x000D_b_x005F_x0041_</t></r></is>', 'a\rb_x0041_'],
    ['t="b"><v>0</v>', 'false'],
    ['><f>1+1</f><v>2</v>', '2'],
    ['t="str"><f>""</f><v></v>', null],
    ['t="e"><f>1/0</f><v>#DIV/0!</v>', 'Cell B2 holds the error "#DIV/0!".'],
    ['><f>1+1</f><v/>', 'Cell B2 holds a formula that was never computed.'],
    ['t="str"><f>A1</f>', 'Cell B2 holds a formula that was never computed.'],
    ['t="str"><v>_x0000_</v>', 'Cell B2 holds a character that PostgreSQL cannot store.'],
  ])('%s is %j', async (xml, expected) => {
    const strings = ['<r><t> a &amp;</t></r><r><t> b</t></r>', '<t>東京</t><rPh><t>とう</t></rPh>'];
    expect(await readCell(xml, { strings })).toBe(expected);
  });

  test('of text stays text, though it holds a number', async () => {
    const file = memoryFile(
      workbook({
        sheets: {
          One: [
            ['code', 'n'],
            ['7', 7],
          ],
        },
      }),
    );
    const flags = [];
    for await (const batch of readPiece(file, { start: 0, end: file.size }, {})) {
      flags.push(...batch.flags.subarray(0, 2).map((flag) => flag & FIELD_STRING));
    }
    expect(flags).toEqual([FIELD_STRING, 0]);
  });

  test('whose formula may not have been computed is warned of', async () => {
    const sheets = { One: [['n'], [{ xml: '><f>1+1</f><v>0</v>' }]] };
    const { warnings } = await readBook({ sheets, settings: '<calcPr fullCalcOnLoad="1"/>' });
    expect(warnings).toEqual([expect.stringContaining('row 2')]);
  });
});

describe('the table', () => {
  const titled = [['Sales report'], [], [null, 'id', 'town'], [null, 1, 'Oslo'], [], [null, 2]];

  test('is found below titles and beside empty columns', async () => {
    const result = await readRows(titled);
    expect(result).toMatchObject({
      names: ['id', 'town'],
      rows: [
        { line: 4, values: ['1', 'Oslo'] },
        { line: 6, values: ['2', null] },
      ],
      emptyRows: 1,
      warnings: [expect.stringContaining('2 rows of titles')],
      dialect: { format: 'xlsx', sheet: 'One', header: true, skipRows: 2 },
    });
  });

  test('obeys skipRows, header and trim', async () => {
    expect(await readRows(titled, { skipRows: 2 })).toMatchObject({
      names: ['id', 'town'],
      warnings: [],
    });
    const bare = await readRows([['x'], [' a ', 'b']], { skipRows: 1, header: false, trim: true });
    expect(bare).toMatchObject({ names: ['column_1', 'column_2'], rows: [{ values: ['a', 'b'] }] });
  });

  test('passes over units, and warns of a total until skipFooter settles it', async () => {
    const rows = [['town', 'rain'], [null, 'mm'], ['Oslo', 7], ['Riga', 6], [], ['Total', 13]];
    const detected = await readRows(rows);
    expect(valuesOf(detected).join(' ')).toBe('Oslo,7 Riga,6 Total,13');
    expect(detected.warnings.join()).toMatch(/headerRows.*"Total.*skipFooter/);
    const stated = await readRows(rows, { headerRows: 2, skipFooter: 1 });
    expect([valuesOf(stated).join(' '), stated.warnings]).toEqual(['Oslo,7 Riga,6', []]);
    expect(valuesOf(await readRows(rows, { skipFooter: 9 }))).toEqual([]);
  });

  test('may have no header, or no rows', async () => {
    expect(
      (
        await readRows([
          [10, 'a'],
          [20, 'b'],
        ])
      ).rows,
    ).toHaveLength(2);
    expect(await readRows([['id']])).toMatchObject({ names: ['id'], rows: [] });
    expect(await readRows([])).toMatchObject({ names: [], rows: [] });
  });

  test('loses no cell that lies outside it', async () => {
    const { rows } = await readRows([['id'], ...Array(3000).fill([1]), [2, 'note']]);
    expect(rows).toHaveLength(3001);
    expect(rows[3000].flaw).toMatchObject({
      problem: expect.stringContaining('B3002'),
      fields: ['2', 'note'],
    });
  });
});

describe('the sheet', () => {
  const spec = {
    sheets: { Old: [['n'], [0]], Now: [['n'], [1]], Blank: [], Next: [['n'], [2]] },
    hidden: ['Old'],
  };

  test('is the first visible one, with a warning of data in others', async () => {
    const result = await readBook(spec);
    expect(valuesOf(result)).toEqual([['1']]);
    expect(result.warnings).toEqual([expect.stringMatching(/"Old"(?!.*Blank).*"Next"/)]);
  });

  test('may be named', async () => {
    expect(await readBook(spec, { sheet: 'next' })).toMatchObject({
      rows: [{ values: ['2'] }],
      warnings: [],
    });
    await expect(readBook(spec, { sheet: 'Nxt' })).rejects.toThrow(/no sheet "Nxt".*"Next"/s);
  });
});

describe('the file', () => {
  const bytes = workbook({ sheets: { One: [['n'], [1]] } });
  function withSheetField(offset, value) {
    const changed = Buffer.from(bytes);
    changed.writeUInt32LE(value, bytes.lastIndexOf('PK\x01\x02') + offset);
    return memoryFile(changed);
  }

  test.each([
    ['cut off', memoryFile(bytes.subarray(0, -30))],
    ['checksum', withSheetField(16, 1)],
    ['too many bytes', withSheetField(24, 10)],
    ['limit of 512 MiB', withSheetField(24, 2 ** 30)],
    ['limit of 64 MiB', { ...memoryFile(bytes), size: 2 ** 27 }],
    ['zip archive', memoryFile(Buffer.from(zipSync({ 'a.csv': Buffer.from('n\n1') })))],
  ])('is refused: %s', async (message, file) => {
    await expect(read(file)).rejects.toThrow(message);
  });
});
