import { expect, test } from 'vitest';
import { workbook } from '../../support/workbook.js';
import { cutAt, memoryFile, read } from './support.js';

const fileOf = (lines) => memoryFile(`${lines.replaceAll(' / ', '\n')}\n`);
const advised = ({ warnings }) => Number(/`skipFooter` to (\d+)/.exec(warnings.join())[1]);

test.each([
  'date,what,amt / 2031-03-30,ash,4 / 2031-03-31,elm,5 / ,, / Not advice.,, / Made 2031-04-01,,',
  'id,what,amt / 1,ash,4 / 2,elm,5 / Average,,4.5 / Checked by Ann,,',
  'what,amt / ash,4 / elm,5 / Total,9 /  / Prices include tax.',
  'what,amt / ash,4 / elm,5 / All figures are provisional.,',
  'what,amt / ash,4 / elm,5 / Exported by:,Ann',
  'what;amt / ash;4 / elm;5 / ; / "two / lines";',
  'what,amt / ash,4 / elm,5 / (2 rows)',
  'what,amt / ash,4 / elm,5 / Made 2031-04-01,',
  'what,amt / ash,4 / elm,5 /  / Printed 2031,Page 1',
  'what,kind,amt / ash,x,4 / elm,y,5 / Average,,4.5',
  'date,what,amt / 2031-03-30,ash,4 / 2031-03-31,elm,5 /  / 2031-04-01,,',
])('the footer of %j is told wherever it is cut, and the advice leaves it out', async (text) => {
  const file = fileOf(text);
  const whole = await read(file);
  expect(whole.codes).toEqual(['FOOTER_READ']);
  for (let byte = 1; byte < file.size; byte += 3) {
    const [first, last] = cutAt(file, byte);
    const { next } = await read(file, first);
    expect((await read(file, { ...last, from: next })).warnings).toEqual(whole.warnings);
  }
  const settled = await read(file, undefined, { skipFooter: advised(whole) });
  expect(settled).toMatchObject({ rows: { length: 2 }, codes: [] });
  expect((await read(file, undefined, { skipFooter: 0 })).codes).toEqual([]);
});

test.each([
  'name,city / Ann,Oslo / Bo,Riga / Cy,',
  'id,amt / 1,10 / 2,20 / 3,',
  'room,n / Hall 1,4 / Hall 2,5 / Hall 3,',
  'name,age / Ann,4 / Bo,5 / Max,',
  'what,n / Truck,1 / Trailer,2',
])('%j has no footer', async (text) => expect((await read(fileOf(text))).codes).toEqual([]));

test.each([
  ['id,amt / 1,10 / 2,20 / 3,30', 1],
  ['id;amt / 1;1,5 / 2;2,5 / "3";"3,5" / Total;7,5', 2],
  ['name,city / Ann,Oslo / Bo,Riga / Cy,Cork', 1],
  [
    workbook({
      sheets: {
        One: [
          ['id', 'amt'],
          [1, 10],
          [2, 20],
          [3, 30],
        ],
      },
    }),
    1,
  ],
])('a skipped record is told, and the advice loads it (%#)', async (content, skipFooter) => {
  const file = typeof content === 'string' ? fileOf(content) : memoryFile(Buffer.from(content));
  const skipped = await read(file, undefined, { skipFooter });
  expect(skipped.codes).toEqual(['FOOTER_SKIPPED']);
  const settled = await read(file, undefined, { skipFooter: advised(skipped) });
  expect(settled).toMatchObject({ rows: { length: 3 }, codes: [] });
});
