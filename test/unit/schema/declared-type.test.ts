import { expect, test } from 'vitest';
import { noFacts } from '../../../schema/column-facts.js';
import { declaredType } from '../../../schema/declared-type.js';

test.each([
  [['bigint', 'double precision'], 'numeric'],
  [['numeric(30,2)', 'real'], 'numeric'],
  [['integer', 'real', 'bigint'], 'numeric'],
  [['integer', 'real'], 'double precision'],
  [['real', 'double precision'], 'double precision'],
  [['smallint', 'bigint'], 'bigint'],
  [['bigint', 'date'], 'text'],
  [['integer[]', 'bigint[]'], 'text'],
])('files that declare %j share %s, in either order', (types, common) => {
  expect(declaredType({ types, facts: noFacts })).toBe(common);
  expect(declaredType({ types: types.toReversed(), facts: noFacts })).toBe(common);
});
