import { expect, test } from 'vitest';
import { checkChanges, checkSchedule } from '../../client/check-schedule.js';
import { jobWarnings, timingWarnings } from '../../client/schedule-warnings.js';
import { parseSpec } from '../../core/parse-spec.js';

const spec = { source: 'a.csv', table: 't' };
const scheduleWarnings = (load, timing) => [
  ...jobWarnings({ loads: [load] }),
  ...timingWarnings(timing),
];
const coded = (code) => expect.objectContaining({ code });

test.each([
  {},
  { cron: '@daily', every: '1h' },
  { cron: '' },
  { cron: '@daily', timezone: 'Europe/Paris' },
  { cron: '* * * *' },
  { cron: '*/10 * * * * *' },
  { cron: 'TZ=UTC * * * *' },
  { every: '0s' },
  { every: '1500ms' },
  { every: '15' },
  { cron: '@daily', timeZone: 'Mars/Olympus' },
  { cron: '@daily', timeZone: 'Local' },
  { cron: '@daily', timeZone: '' },
])('the timing %j is wrong usage', (timing) => {
  expect(() => checkSchedule('s', spec, timing)).toThrow(coded('INVALID_USAGE'));
  expect(() => checkChanges(timing)).toThrow(coded('INVALID_USAGE'));
});

test.each(['', 'a b', 'data/a.csv', 'a'.repeat(101)])('%j cannot name a schedule', (name) => {
  expect(() => checkSchedule(name, spec, { every: '1h' })).toThrow(coded('INVALID_USAGE'));
});

test('a schedule refuses an idempotencyKey', () => {
  expect(() => checkSchedule('s', { ...spec, idempotencyKey: 'k' }, { every: '1h' })).toThrow(
    'A schedule cannot have an idempotencyKey',
  );
});

test.each([
  ['drop', 1],
  ['.', 1],
  ['drop.d/', 1],
  ['drop/2024.01', 1],
  ['drop/*.csv', 1],
  [['a.csv', { files: 'drop' }], 1],
  ['drop/a.csv', 0],
  [{ files: 'drop', minAge: '1m' }, 0],
  [{ files: 'drop', minAge: '0s' }, 0],
])('the source %j gets %i warnings about minAge', (source, count) => {
  const warnings = scheduleWarnings(parseSpec({ source, table: 't' }), { every: '1h' });
  expect(warnings).toEqual(Array(count).fill(expect.stringContaining('has no minAge')));
});

test('reload, and a time zone beside an interval, get warnings', () => {
  const timing = { every: '1d', timeZone: 'Asia/Tokyo' };
  expect(scheduleWarnings(parseSpec({ ...spec, reload: true }), timing)).toEqual([
    expect.stringContaining('every file again'),
    expect.stringContaining('ignores the time zone'),
  ]);
});

test('inline rows get a warning, as every run appends them', () => {
  const parsed = parseSpec({ source: { rows: [{ a: 1 }] }, table: 't' });
  expect(scheduleWarnings(parsed, { every: '1h' })).toEqual([
    expect.stringContaining('inline rows again'),
  ]);
});

test.each([
  ['append', { query: 'select 1', connection: 'shop' }, ["all the query's rows again"]],
  ['append', { query: 'select 1', connection: 'shop', cursor: 'id' }, []],
  ['replace', { query: 'select 1', connection: 'shop' }, []],
  ['replace', { rows: [{ a: 1 }] }, []],
  ['replace', 'https://h.test/export?day=today', []],
  ['replace', 'https://h.test/a.csv?sv=1&sig=x', ['once it expires']],
])('a scheduled %s of %j warns of %j', (mode, source, warnings) => {
  expect(scheduleWarnings(parseSpec({ source, mode, table: 't' }), { every: '1h' })).toEqual(
    warnings.map((warning) => expect.stringContaining(warning)),
  );
});
