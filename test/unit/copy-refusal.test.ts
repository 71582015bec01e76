import pg from 'pg';
import { expect, test } from 'vitest';
import { copyRefusalOf } from '../../warehouse/staging/copy-refusal.js';
import { newStagingName } from '../../warehouse/staging/staging-table.js';

const table = newStagingName({ loadId: '3f2a9c1e-0000-4000-8000-0000000000c7', generation: 1 }, 3);
const value = `c9 77\nCOPY ${table}, line 5, column c8`;

test.each([
  ['English', `COPY ${table}, line 12, column c2: "${value}"`, 2],
  ['French', `COPY ${table}, ligne 12, colonne c2 : « ${value} »`, 2],
  ['Japanese', `${table}のCOPY、行 12、列 c2: "${value}"`, 2],
  ['Japanese, in LATIN1', `${table}?COPY?? 12?? c2: "${value}"`, 2],
  ['Japanese, for a whole row', `${table}のCOPY、行 12: "${value}"`, undefined],
  ['Korean', `${table} 복사, 12번째 줄, c2 열: "${value}"`, 2],
  ['the reverse order', `列 c2、行 12、${table}のCOPY: "${value}"`, 2],
  ['a context of its own', `JSON data, line 1: c4\nCOPY ${table}, line 12, column c2`, 2],
])('a refused value is found in %s', (_, where, column) => {
  const error = Object.assign(new pg.DatabaseError('Bad.', 0, 'error'), { code: '22P02', where });
  expect(copyRefusalOf(error)).toEqual({ row: 11, column, reason: 'Bad.' });
});
