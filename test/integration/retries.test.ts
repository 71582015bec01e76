import { expect, test } from 'vitest';
import { GapfreeError } from '../../core/errors.js';
import { failureOf, resultOf, useLoader } from '../support/loader.js';

let attempts = 0;
let trouble = (_attempt) => undefined;
const loader = useLoader({
  retryDeadlineMs: 3000,
  probe(point) {
    const error = point === 'publish.locked' && trouble(++attempts);
    if (error) throw error;
  },
});

function loadWith(fault) {
  [attempts, trouble] = [0, fault];
  return loader.start({ source: loader.write('a.csv', 'n\n1\n'), table: 't' });
}
const outage = new GapfreeError('DATABASE_UNAVAILABLE', 'It is down.');

test('a fault that waiting can cure is retried', async () => {
  const result = await resultOf(await loadWith((attempt) => attempt === 1 && outage));
  expect([result.lastKey, attempts]).toEqual(['1', 2]);
});

test('a fault that lasts ends the load at the deadline', async () => {
  const error = await failureOf(await loadWith(() => outage));
  expect(error).toMatchObject({
    code: 'DATABASE_UNAVAILABLE',
    outcome: expect.stringContaining('Nothing'),
  });
  expect(attempts).toBeGreaterThan(1);
});

test.each([
  ['BAD_VALUE', new GapfreeError('BAD_VALUE', 'It does not fit.')],
  ['INTERNAL', new TypeError('a slip')],
])('%s is not retried', async (code, fault) => {
  expect([(await failureOf(await loadWith(() => fault))).code, attempts]).toEqual([code, 1]);
});
