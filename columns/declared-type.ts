import { canonicalType } from '../core/sql-type.js';
import { noTraits } from './column-traits.js';
import { inferType } from './infer.js';
import type { ProfiledColumn } from './profile.js';

/** Each type holds every value of those before it. */
const ladder = [/^smallint$/, /^integer$/, /^bigint$/, /^numeric/];

/** The types that a column's files give it, in one, if any file gives it one. */
export function declaredType({
  types,
  traits,
}: Pick<ProfiledColumn, 'types' | 'traits'>): string | undefined {
  if (types.length === 0) return undefined;
  const hasUntypedValues = traits.forms !== noTraits.forms;
  const all = hasUntypedValues ? [...types, inferType(traits, {}, false)] : types;
  return all.reduce(commonType);
}

function commonType(a: string, b: string): string {
  const [x, y] = [a, b].map((type) => canonicalType(type) ?? type);
  if (x === y) return a;
  if (x.endsWith('[]') || y.endsWith('[]')) return 'text';
  const rungs = [x, y].map((type) => ladder.findIndex((rung) => rung.test(type)));
  if (rungs.every((rung) => rung >= 0))
    return ['smallint', 'integer', 'bigint', 'numeric'][Math.max(...rungs)];
  const among = (pattern: RegExp): boolean => pattern.test(x) && pattern.test(y);
  if (among(/^(real|double|smallint|integer)/)) return 'double precision';
  // A double would round the digits of a bigint or a numeric.
  if (among(/^(real|double|bigint|numeric)/)) return 'numeric';
  if (among(/^(date|timestamp.* without)/)) return 'timestamp';
  if (among(/^timestamp.* with time/)) return 'timestamptz';
  return among(/^json/) ? 'jsonb' : 'text';
}

/** Whether every value is of the type because its format says so. */
export function declaresClean(
  { types, traits }: Pick<ProfiledColumn, 'types' | 'traits'>,
  type: string,
): boolean {
  const wanted = canonicalType(type) ?? type;
  const same = types.every((given) => (canonicalType(given) ?? given) === wanted);
  return wanted === 'text' || (same && traits.forms === noTraits.forms);
}
