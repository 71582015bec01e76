import { GapfreeError } from '../../core/errors.js';
import { type PlannedLookup, unknownKey } from '../../core/planned-lookup.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableColumn } from '../../core/table-shape.js';
import { quoted } from '../../core/text.js';
import { validityValues } from '../dimension/validity.js';
import type { Session } from '../session.js';
import { identifier, literal, qualified } from '../sql.js';
import { hasKey } from '../target/read-keys.js';
import { inOwnZone } from '../time-zone.js';

const longAgo = '1900-01-01T00:00Z';

/** `table` has the keys `k` and the values `v0`, `v1` and so on. Returns the rows inserted. */
export function addInferred(tx: Session, lookup: PlannedLookup, table: string): Promise<number> {
  const values = lookup.match.map(({ column }, at): [string, string] => [column.name, `v${at}`]);
  return addMembers(tx, lookup, [[lookup.key.name, 'k'], ...values], `from ${table} order by k`);
}

/** Adds the unknown member, unless the dimension has it. */
export async function ensureUnknown(tx: Session, lookup: PlannedLookup): Promise<void> {
  const { dimension, key } = lookup;
  const present = (): Promise<boolean> => hasKey(tx, dimension, key.name, BigInt(unknownKey));
  if (await present()) return;
  await addMembers(tx, lookup, [[key.name, String(unknownKey)]], '');
  if (await present()) return;
  throw new GapfreeError(
    'ROWS_ALTERED',
    `The unknown member went into ${formatTableName(dimension)}, but did not arrive with key -1.`,
    { remedy: 'A trigger or rule drops or renumbers rows. Change it, or add the member yourself.' },
  );
}

function addMembers(
  tx: Session,
  lookup: PlannedLookup,
  known: [name: string, value: string][],
  from: string,
): Promise<number> {
  const { dimension, validity } = lookup;
  const period = validity ? validityValues(validity, literal(longAgo), 'null') : [];
  const values = new Map([...period, ...known]);
  for (const column of dimension.columns) {
    const required = column.notNull && !column.hasDefault && !column.generated;
    if (required && !values.has(column.name)) {
      values.set(column.name, literal(placeholder(lookup, column)));
    }
  }
  return inOwnZone(tx, () =>
    tx.execute(`insert into ${qualified(dimension)} (${[...values.keys()].map((name) => identifier(name))})
     overriding system value select ${[...values.values()]} ${from}`),
  );
}

const placeholders: [type: RegExp, value: string][] = [
  [/\[\]$|^json/, '{}'],
  [/^character( varying)?\([1-6]\)/, '?'],
  [/^(text|character|citext)/, 'Unknown'],
  [/^(smallint|integer|bigint|numeric|real|double|money|interval|boolean)/, '0'],
  [/^(date|timestamp)\b/, longAgo],
  [/^time\b/, '00:00'],
  [/^uuid$/, '00000000-0000-0000-0000-000000000000'],
  [/^bytea$/, ''],
];

function placeholder({ dimension, match }: PlannedLookup, column: TableColumn): string {
  const { name, type, baseType, labels } = column;
  // A real member may well be number 0.
  const identifies = match.some((each) => each.column.name === name);
  if (identifies && /^(smallint|integer|bigint|numeric)[^[]*$/.test(baseType)) return '-1';
  const value = labels?.[0] ?? placeholders.find(([pattern]) => pattern.test(baseType))?.[1];
  if (value !== undefined) return value;
  throw new GapfreeError(
    'BAD_TABLE',
    `A lookup must add a member to ${formatTableName(dimension)}, but has no value for its ` +
      `${type} column ${quoted(name)}.`,
    { remedy: 'Give the column a default, or let it be NULL.' },
  );
}
