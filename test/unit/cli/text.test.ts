import { join } from 'node:path';
import { expect, test } from 'vitest';
import { progressText } from '../../../cli/load/progress-text.js';
import { errorText } from '../../../cli/output/error-text.js';
import { aligned } from '../../../cli/output/format.js';
import { maskPasswords, printableLines, withoutPassword } from '../../../cli/output/safe-text.js';
import { clipped } from '../../../cli/output/width.js';
import { schedulesText } from '../../../cli/schedule/schedule-text.js';
import { listText } from '../../../cli/status/status-text.js';
import { GapfreeError } from '../../../core/errors.js';

test('control characters are shown, and JSON still says the same', () => {
  const text = 'a\x1b[2J\r\x9b\u202eb';
  expect(printableLines(`${text}\nc`)).toBe('a\\u001b[2J\\u000d\\u009b\\u202eb\nc');
  expect(JSON.parse(printableLines(JSON.stringify({ text }, null, 2)))).toEqual({ text });
});

test('text is aligned and cut by the columns that it takes', () => {
  expect(
    aligned([
      ['東京', 'a'],
      ['e\u0301', 'b'],
    ]),
  ).toBe('東京  a\ne\u0301     b');
  expect(clipped('東京都', 5)).toBe('東京');
  expect(clipped('e\u0301…xy', 3)).toBe('e\u0301…x');
});

test.each([
  ['postgres://me:hunter2@db:5432/x', 'postgres://me@db:5432/x'],
  ['postgres://me:a@hunter2@db/x?user=a@b', 'postgres://me@db/x?user=a@b'],
  ['postgres://db:5432/x?password=hunter2&ssl=true', 'postgres://db:5432/x?ssl=true'],
])('the password goes from %s', (url, bare) => {
  expect(withoutPassword(url)).toBe(bare);
  expect(maskPasswords(`unknown option '--url=${url}'`)).not.toContain('hunter2');
});

test('an error gives its code, place, outcome and remedy', () => {
  const error = new GapfreeError('BAD_VALUE', '"12,50" is not a valid numeric.', {
    where: { file: join(process.cwd(), 'data/a\nb.csv'), line: 3, column: 'price' },
    outcome: 'Nothing was published.',
    remedy: 'Correct the value.',
  });
  expect(errorText(error.toJSON())).toBe(
    'BAD_VALUE: data/a\\u000ab.csv, line 3, column "price":\n"12,50" is not a valid numeric.\n\n' +
      'Nothing was published.\n\nCorrect the value.',
  );
});

test('the rate and the time left count only what this process saw', () => {
  const sample = (at: number, rows: number) => ({
    at,
    progress: {
      step: 'stage',
      rows: { done: rows, total: 1_000_000 },
      bytes: { done: rows * 100, total: 100_000_000 },
    },
  });
  const joined = sample(0, 400_000);
  expect(progressText(joined, joined)).toBe('Staging 40%: 400,000 of 1,000,000 rows');
  expect(progressText(joined, sample(2000, 600_000))).toBe(
    'Staging 60%: 600,000 of 1,000,000 rows, 100,000 rows/s, 4.0 s left',
  );
});

test.each([
  [{ rows: { inserted: 0, updated: 1200 } }, '1,200 updated'],
  [{ rows: { inserted: 2, updated: 0 }, dimension: { closed: 3 } }, '2 added, 3 closed'],
  [{ rows: { inserted: 0, updated: 0 }, rowsRemoved: 4 }, '4 removed'],
])('the lists of loads and schedules show %j as %s', (counts, text) => {
  const result = { ...counts, firstKey: null, lastKey: null, files: { loaded: 0 } };
  const run = { loadId: 'a', state: 'published', startedAt: '2026-01-01', result };
  const lists = [listText([run]), schedulesText([{ name: 's', every: '1h', lastRun: run }])];
  for (const list of lists) expect(list.split('  ').at(-1)).toBe(text);
});
