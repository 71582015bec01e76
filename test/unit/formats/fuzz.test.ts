import { expect, test } from 'vitest';
import { caseOf } from '../../fuzz/cases.js';
import { check } from '../../fuzz/check.js';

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
