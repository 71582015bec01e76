import type { Need } from '../../columns/needs.js';
import { GapfreeError } from '../../core/errors.js';
import { assertKeysFit, type KeySpan } from '../../core/keys.js';
import type { Plan } from '../../core/plan.js';
import { formatTableName } from '../../core/table-name.js';
import { keyOfDate, recordDateKeys } from '../../warehouse/ledger/date-keys.js';
import type { Queryable } from '../../warehouse/session.js';
import { literal } from '../../warehouse/sql.js';
import { analysedScratch, scratch } from '../../warehouse/staging/scratch.js';
import { stagingColumn } from '../../warehouse/staging/staging-table.js';
import { checkListedKeys } from '../../warehouse/target/check-keys.js';
import type { NewRows } from '../target/target.js';
import type { Publication } from './load-rows.js';
import { rejectRows } from './reject-rows.js';

const field = 'key.fromDate';

export function dateKeyNeeds({ spec }: Plan): Need[] {
  const from = spec.key.fromDate;
  if (!from) return [];
  const plain = { notNull: true, hasDefault: false, generated: false };
  const like = { ...plain, name: from, type: 'date', baseType: 'date' };
  return [{ field, from, like, loaded: 'asUsual', required: true, typesNewColumn: true }];
}

function dateColumn({ allocation: { mapping } }: Publication): { name: string; staged: string } {
  const at = mapping.needs?.[field] ?? 0;
  return { name: mapping.columns[at].name, staged: stagingColumn(at) };
}

/** A date has one key, so it must be all that identifies a member, and a member can have one row. */
export function assertOneRowPerDate(
  publication: Publication,
  naturalKey: readonly { staged: string }[],
  versioned: boolean,
): void {
  if (!publication.plan.spec.key.fromDate) return;
  const isDate = naturalKey.length === 1 && naturalKey[0].staged === dateColumn(publication).staged;
  if (isDate && !versioned) return;
  throw new GapfreeError(
    'BAD_KEY',
    versioned
      ? 'key.fromDate gives a date one key, so the dimension cannot keep versions.'
      : 'In a dimension, key.fromDate must name the whole natural key, and that must be of type date.',
    {
      remedy:
        'Keep one row for each date, in a date column that is the naturalKey. Or leave key.fromDate out.',
    },
  );
}

export interface DateKeyed {
  /** The rows that have a key, which is their `k`. */
  query: string;
  rows: number;
  /** The lowest and highest. Null if every row was rejected. */
  keys: KeySpan | null;
}

/** Gives each row its date's key. One whose key the table or an earlier row has is a bad row. */
export async function keyByDate(
  publication: Publication,
  query: string,
  ordinal: string,
): Promise<DateKeyed> {
  const { tx, ref, plan, target } = publication;
  const { name, staged } = dateColumn(publication);
  const key = keyOfDate(`dated.${staged}`);
  const table = formatTableName(plan.table);
  const dated = await analysedScratch(
    tx,
    ref,
    `select * from (${query}) staged order by ${staged}, k`,
  );
  const bad = await scratch(
    tx,
    ref,
    `select k, ordinal, ${literal(name)}::text as column_name,
       format('Its date gives the key %s, which %s already has.', key,
         case when taken then ${literal(table)} else 'an earlier row' end) as reason
     from (select k, ${ordinal} as ordinal, ${key} as key, ${target.hasKey(key)} as taken,
             row_number() over (partition by ${staged} order by k) as place
           from ${dated.table} dated) keyed
     where taken or place > 1`,
  );
  const remedy = 'Remove the row. To update the rows of known dates, use mode: dimension.';
  await rejectRows(publication, { ...bad, remedy });
  await tx.execute(`delete from ${dated.table} dated using ${bad.table} bad where bad.k = dated.k;
    update ${dated.table} dated set k = ${key}`);
  const rows = dated.rows - bad.rows;
  const keys = rows > 0 ? await spanOfKeys(tx, dated.table) : null;
  if (keys) assertKeysFit(plan.key, table, keys.last, rows);
  return { query: `select * from ${dated.table}`, rows, keys };
}

/** Adds rows that `keyByDate` has keyed. A date's key means the same row whenever it is given out. */
export async function insertByDate(
  publication: Publication,
  rows: NewRows,
  ordinal: string,
): Promise<void> {
  const { tx, ref, plan, target } = publication;
  await target.insert(rows);
  await target.unlessRehearsing(async (tableOid) => {
    const keyed = `select k, ${ordinal} as ordinal from (${rows.query}) staged`;
    await checkListedKeys(tx, plan.table, plan.key.name, keyed);
    const names = { tableOid, keyColumn: plan.key.name, dateColumn: dateColumn(publication).name };
    await recordDateKeys(tx, ref.loadId, names, keyed);
  });
}

/** The lowest and highest `k` of a table that has rows. */
export async function spanOfKeys(db: Queryable, table: string): Promise<KeySpan> {
  const [{ first, last }] = await db.query<Record<'first' | 'last', string>>(
    `select min(k)::text as first, max(k)::text as last from ${table}`,
  );
  return { first: BigInt(first), last: BigInt(last) };
}
