import pg from 'pg';
import { expect, test } from 'vitest';
import { afterFailure } from '../../activities/setbacks.js';
import { translateDatabaseError } from '../../warehouse/database-errors.js';

const retried = (code) =>
  translateDatabaseError(Object.assign(new pg.DatabaseError('x', 0, 'error'), { code }), 'db')
    .transient;

test('database errors are retried only if waiting can cure them', () => {
  const curable = [
    '08006',
    '53100',
    '53300',
    '40001',
    '40P01',
    '55P03',
    '57P01',
    '57P03',
    '25006',
    '25P03',
  ];
  expect(curable.filter((code) => !retried(code))).toEqual([]);
  expect(
    ['22P02', '23505', '28P01', '42601', '42501', '54000', '08P01', 'P0001', '53400'].filter(
      retried,
    ),
  ).toEqual([]);
});

test.each([
  [Object.assign(new Error('read ECONNRESET'), { code: 'ECONNRESET' }), true],
  [Object.assign(new Error('getaddrinfo ENOTFOUND tls-db'), { code: 'ENOTFOUND' }), true],
  [new AggregateError([Object.assign(new Error('no socket'), { syscall: 'connect' })]), true],
  [new Error('Connection terminated unexpectedly'), true],
  [new Error('read ECONNRESET'), true],
  [new RangeError('Invalid string length'), false],
  [new Error('circular reference detected'), false],
])('%s from the driver is retried: %s', (error, transient) => {
  expect(translateDatabaseError(error, 'db').transient).toBe(transient);
});

test.each([
  ['23503', 'refers to first'],
  ['23505', '`mode: dimension`'],
  ['23514', 'Search the source'],
])('a broken constraint of kind %s shows the value, and what to do', (code, remedy) => {
  const detail = 'Key (code)=(x)';
  const error = Object.assign(new pg.DatabaseError('x', 0, 'error'), { code, detail });
  const { message } = translateDatabaseError(error, 'db');
  for (const part of [detail, remedy, '`maxRejects`']) expect(message).toContain(part);
});

test('the deadline begins anew after a healthy attempt, but only a few times', () => {
  const hour = 3_600_000;
  let setbacks = afterFailure({ reported: 0 }, 0, 10);
  expect(afterFailure(setbacks, hour, hour + 10).since).toBe(10);
  for (let n = 1; n <= 9; n++) setbacks = afterFailure(setbacks, (n - 1) * hour, n * hour);
  expect(setbacks.since).toBe(5 * hour);
});
