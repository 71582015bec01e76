import { expect, test } from 'vitest';
import { workbook } from '../../support/workbook.js';
import { memoryFile, read } from './support.js';

/** In these tests, ` / ` ends a line. */
const readText = (text, options = {}) =>
  read(memoryFile(`${text.replaceAll(' / ', '\n')}\n`), undefined, options);
const readSheet = (rows, options = {}) =>
  read(memoryFile(workbook({ sheets: { One: rows } })), undefined, options);
const shown = ({ names, rows }) =>
  [names, ...rows.map((row) => row.values ?? ['FLAW'])].map((row) => row.join('·')).join(' / ');

test.each([
  [
    '# survey;; / # notes;; / 1;2;3 / town;year;n / Oslo;2031;4 / Riga;2031;5',
    'town·year·n / Oslo·2031·4 / Riga·2031·5',
    'TITLES_SKIPPED',
    { skipRows: 3 },
  ],
  ['(1),(2) / town,n / Oslo,4', 'town·n / Oslo·4', 'TITLES_SKIPPED', { skipRows: 1 }],
  [
    ',,Spend July,, / line,date,shop,sum, / 1,14/07/2031,Acme,5.20,',
    'line·date·shop·sum / 1·14/07/2031·Acme·5.20',
    'TITLES_SKIPPED',
    { skipRows: 1 },
  ],
  ['Spend, , / a,b,c / 1,2,3', 'a·b·c / 1·2·3', 'TITLES_SKIPPED', { skipRows: 1 }],
  [
    'Account:,12 / Balance:,40 /  / day,what,sum / 1,ash,4',
    'day·what·sum / 1·ash·4',
    'TITLES_SKIPPED',
    { skipRows: 3 },
  ],
  [
    'What,Sum / Credits,12 / Debits,40 /  / day,memo,n / 1,ash,4',
    'day·memo·n / 1·ash·4',
    'SEVERAL_TABLES',
    { skipRows: 4 },
  ],
  ['id,name / --,---- / 1,ash', 'id·name / 1·ash', 'RULES_SKIPPED', { header: true }],
  ['id,name / --,---- / 1,ash', 'id·name / 1·ash', 'RULES_SKIPPED', { headerRows: 2 }],
  [
    '------- / id;name / ======= / 1;ash / -------',
    'id·name / 1·ash',
    'RULES_SKIPPED',
    { header: true },
  ],
  [' id | name / ----+----- /   1 | ash', 'id·name / 1·ash', 'RULES_SKIPPED', { header: true }],
  [
    '+----+------+ / | id | name | / +----+------+ / |  1 | ash  | / +----+------+',
    'id·name / 1·ash',
    'RULES_SKIPPED',
    { header: true },
  ],
  [
    '"s1","s2" / "g1",4,5 / "g2",3,6',
    '·s1·s2 / g1·4·5 / g2·3·6',
    'HEADER_GUESSED',
    { header: true },
  ],
  ['s1\ts2 / g1\t4\t5 / g2\t3\t6', '·s1·s2 / g1·4·5 / g2·3·6', 'HEADER_GUESSED', { header: true }],
  [
    '# a;; / 1;2;3 / town;land;note / Oslo;NO;x',
    'town·land·note / Oslo·NO·x',
    'TITLES_SKIPPED',
    { skipRows: 2 },
  ],
  ['Source,Atlas /  / a,b,c / x,y,z', 'a·b·c / x·y·z', 'TITLES_SKIPPED', { skipRows: 2 }],
  ['id;~name / 1;~ash', 'id·name / 1·ash', 'DELIMITER_GUESSED', { delimiter: ';~' }],
  ['id~|~name / 1~|~ash', 'id·name / 1·ash', 'DELIMITER_GUESSED', { delimiter: '~|~' }],
  ['id||name / 1||a, b / 2||', 'id·name / 1·a, b / 2·', 'DELIMITER_GUESSED', { delimiter: '||' }],
  [
    '1+|Cell+|x / 2+|Wall+|y',
    'column_1·column_2·column_3 / 1·Cell·x / 2·Wall·y',
    'DELIMITER_GUESSED',
    { delimiter: '+|' },
  ],
  [
    'id~full name~qty / 1~Lee,Ann~4 / 2~Roe,Bo~5',
    'id·full name·qty / 1·Lee,Ann·4 / 2·Roe,Bo·5',
    'DELIMITER_GUESSED',
    { delimiter: '~' },
  ],
  ['"id" "name" / 1 "a b"', 'id·name / 1·a b', 'DELIMITER_GUESSED', { delimiter: ' ' }],
  ['id,x\tname / a,y\tb', 'id,x·name / a,y·b', 'DELIMITER_GUESSED', { delimiter: '\t' }],
  ["id,name / 1,'Ann' / 2,'Bob'", 'id·name / 1·Ann / 2·Bob', 'QUOTE_GUESSED', { quote: "'" }],
  ["id,name / 1,Ann / 2,'Roe, Bo'", 'id·name / 1·Ann / 2·Roe, Bo', 'QUOTE_GUESSED', { quote: "'" }],
])('%j is told, and the advice ends the warning', async (text, table, code, advice) => {
  const guessed = await readText(text);
  expect([shown(guessed), guessed.codes]).toEqual([table, [code]]);
  const stated = await readText(text, advice);
  expect([shown(stated), stated.codes]).toEqual([table, []]);
  expect(shown(await readText(text, guessed.dialect))).toBe(table);
});

test.each([
  ['id name qty / 1 ash 4', 'DELIMITER_GUESSED', { delimiter: ' ' }, 'id·name·qty / 1·ash·4'],
  ['id#name / 1#ash', 'DELIMITER_GUESSED', { delimiter: '#' }, 'id·name / 1·ash'],
  [
    'a;b;c / 1;2;3 / x;5;4 / y;5;7',
    'SECOND_HEADER',
    { headerRows: 1 },
    'a·b·c / 1·2·3 / x·5·4 / y·5·7',
  ],
  ['id:name / 1:ash', 'DELIMITER_GUESSED', { delimiter: ':' }, 'id·name / 1·ash'],
  ['id  name / 1   ash', 'DELIMITER_GUESSED', { delimiter: ',' }, 'id  name / 1   ash'],
  ["id,name / 1,'Ann'", 'QUOTE_GUESSED', { quote: '"' }, "id·name / 1·'Ann'"],
  ['id,name / --,---- / 1,ash', 'RULES_SKIPPED', { headerRows: 1 }, 'id·name / --·---- / 1·ash'],
  ['5\ta\\tb / 7\t\\N', 'ESCAPES_KEPT', { dialect: 'postgres' }, 'column_1·column_2 / 5·a\tb / 7·'],
  ['5\ta\\tb / 7\tc', 'ESCAPES_KEPT', { escape: '"' }, 'column_1·column_2 / 5·a\\tb / 7·c'],
  [
    '5,"up\\ / down" / 7,"C:\\\\tmp" / 9,\\N',
    'ESCAPES_KEPT',
    { dialect: 'mysql', delimiter: ',', quote: '"' },
    'column_1·column_2 / 5·up\ndown / 7·C:\\tmp / 9·',
  ],
])('%j is told as %s, and %j reads it otherwise', async (text, code, advice, table) => {
  expect((await readText(text)).codes).toContain(code);
  const stated = await readText(text, advice);
  expect(shown(stated)).toBe(table);
  expect(stated.codes).not.toContain(code);
});

const twoTables = 'id,name / 1,Ann / 2,Bob / id,name,city / 4,Di,Oslo / 5,Ed,Rome';

test.each([
  [
    twoTables,
    /two tables.*line 4.*`skipRows`/s,
    { skipRows: 3 },
    'id·name·city / 4·Di·Oslo / 5·Ed·Rome',
  ],
  [twoTables, /`skipFooter`/, { skipFooter: 3 }, 'id·name / 1·Ann / 2·Bob'],
  [
    '5,Ann / 7,Bob / id,a,b / 4,Di,x / 5,Ed,y',
    /two tables/,
    { skipRows: 2 },
    'id·a·b / 4·Di·x / 5·Ed·y',
  ],
  [
    'a,b / 1,2,7 / 4,5,9',
    /No row fits the header.*`skipRows`/s,
    { skipRows: 1 },
    'column_1·column_2·column_3 / 1·2·7 / 4·5·9',
  ],
  [
    'tree,price / ash,2,50 / elm,3,75',
    /No row fits.*`delimiter`/s,
    { delimiter: ';' },
    'tree,price / ash,2,50 / elm,3,75',
  ],
  ['a,b,c / 1,2 / 4,5', /No row fits.*`shortRows`/s, { shortRows: 'pad' }, 'a·b·c / 1·2· / 4·5·'],
  [
    '5\tup\\ / down / 7\t\\N',
    /`dialect`/,
    { dialect: 'mysql' },
    'column_1·column_2 / 5·up\ndown / 7·',
  ],
])('%j is refused with advice that loads it', async (text, message, advice, table) => {
  await expect(readText(text)).rejects.toThrow(message);
  expect(shown(await readText(text, advice))).toBe(table);
});

test.each([
  ['id\x02name / 1\x02ash', 'id·name / 1·ash'],
  ['id\x01name / 1\x01ash', 'id·name / 1·ash'],
  ['full name / Ann Lee / Bo Ek', 'full name / Ann Lee / Bo Ek'],
  ['date of birth / 1 Jan 2031 / 2 Feb 2031', 'date of birth / 1 Jan 2031 / 2 Feb 2031'],
  ['id,range / 1,2~3 / 2,4~5', 'id·range / 1·2~3 / 2·4~5'],
  ['5|+47 1 / 7|+48 2', 'column_1·column_2 / 5·+47 1 / 7·+48 2'],
  ["id,song / 1,'Heroes' / 2,Help", "id·song / 1·'Heroes' / 2·Help"],
  ['id,n,m / 1,2,3 / --,--,--', 'id·n·m / 1·2·3 / --·--·--'],
  ['id\tpath / 1\tC:\\temp', 'id·path / 1·C:\\temp'],
  ['<table>,<n> / a,1', '<table>·<n> / a·1'],
])('%j needs no word', async (text, table) => {
  const result = await readText(text);
  expect([shown(result), result.codes]).toEqual([table, []]);
});

test('one title line is passed over above a header of years', async () => {
  const { names, codes } = await readText(
    '"Source","Atlas", /  / "Land","Code","What","2029","2030", / "Aland","ALA","Trees","4","5",',
  );
  expect(names).toEqual(['Land', 'Code', 'What', '2029', '2030']);
  expect(codes).toContain('TITLES_SKIPPED');
});

test('rules are counted', async () => {
  expect((await readText('------- / id;name / ======= / 1;ash / -------')).emptyRows).toBe(3);
});

test('a second table on a sheet is told, until skipFooter leaves it out', async () => {
  const rows = [['id', 'name'], [1, 'Ann'], [2, 'Bob'], [], ['sku', 'what'], [7, 'x']];
  expect((await readSheet(rows)).codes).toContain('SEVERAL_TABLES');
  expect(shown(await readSheet(rows, { skipFooter: 2 }))).toBe('id·name / 1·Ann / 2·Bob');
});

test.each([
  '<table> / <tr><td>Oslo</td></tr> / </table>',
  '<meta charset="utf-8"><table>',
  '<div> / <tr><td>1',
])('%j is refused as HTML', async (text) => {
  await expect(readText(text)).rejects.toThrow('HTML');
});

test('cells of spaces and rules are no part of a sheet’s table', async () => {
  const result = await readSheet([
    ['Spend', ' ', null, ' '],
    ['id', 'name'],
    ['--', '----'],
    [1, 'ash', ' '],
    [' '],
  ]);
  expect([shown(result), result.emptyRows]).toEqual(['id·name / 1·ash', 2]);
});

test.each([
  [
    'town,Sales,,Costs, / ,Q1,Q2,Q1,Q2 / Oslo,4,5,2,3',
    2,
    'town·Sales Q1·Sales Q2·Costs Q1·Costs Q2',
  ],
  [',Sales, / town,Q1,Q2 / Oslo,4,5', 2, 'town·Sales Q1·Sales Q2'],
  ['Report / ,Sales / town,2030,2031 / Oslo,4,5', 2, 'town·Sales 2030·Sales 2031'],
  [',A,,B, / id,x,,,y / ,p,q,r,s / 1,2,3,4,5', 3, 'id·A x p·A x q·B r·B y s'],
])(
  'joinHeaders names the columns of %j, in text and in a sheet',
  async (text, headerRows, names) => {
    const cells = text
      .split(' / ')
      .map((line) => line.split(',').map((cell) => Number(cell) || cell || null));
    const options = { headerRows, joinHeaders: true };
    for (const result of [await readText(text, options), await readSheet(cells, options)]) {
      expect([result.names.join('·'), result.rows.length]).toEqual([names, 1]);
      expect(result.rows[0].flaw).toBeUndefined();
    }
  },
);
