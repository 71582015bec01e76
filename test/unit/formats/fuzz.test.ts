import { expect, test } from 'vitest';
import { caseOf } from '../../fuzz/cases.js';
import { check } from '../../fuzz/check.js';
import { workbook } from '../../support/workbook.js';

test('damaged files give rows or a coded error', async () => {
  const seed = 'suite';
  const seen = new Set();
  for (let index = 0; index < 400; index++) {
    const one = caseOf(seed, index);
    const { kind } = await check(one).catch((cause) => {
      throw new Error(`Again: npm run fuzz -- --seed ${seed} --case ${index}`, { cause });
    });
    seen.add(`${one.name.split('.')[1]} ${kind}`);
  }
  for (const format of ['csv', 'json', 'jsonl', 'xlsx']) {
    expect([...seen]).toEqual(expect.arrayContaining([`${format} rows`, `${format} BAD_FILE`]));
  }
});

const checkFile = (name, content) =>
  check({ name, bytes: Buffer.from(content), options: {}, chunkBytes: 65_536 });

test('a long run of spaces after a digit does not stall the detection of a dialect', async () => {
  const text = `a\n1${' '.repeat(900_000)}x,2\n`;
  expect(await checkFile('a.csv', text)).toEqual({ kind: 'rows', fields: 1 });
});

test('a long name in damaged XML is cut short in the message', async () => {
  const attribute = `${'x'.repeat(20_000)}="1"`;
  const book = workbook({ sheets: { a: [[{ xml: `${attribute} ${attribute}>` }]] } });
  expect((await checkFile('a.xlsx', book)).kind).toBe('BAD_FILE');
});
