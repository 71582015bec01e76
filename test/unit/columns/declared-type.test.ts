import { expect, test } from 'vitest';
import { noTraits } from '../../../columns/column-traits.js';
import { declaredType } from '../../../columns/declared-type.js';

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
  expect(declaredType({ types, traits: noTraits })).toBe(common);
  expect(declaredType({ types: types.toReversed(), traits: noTraits })).toBe(common);
});
