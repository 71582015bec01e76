import { GapfreeError } from '../../../core/errors.js';
import type { KeySpan } from '../../../core/keys.js';
import { assertKeysFit, firstKeyAfter } from '../../../core/keys.js';
import type { PlannedLookup } from '../../../core/planned-lookup.js';
import type { LoadResult } from '../../../core/result.js';
import { formatTableName } from '../../../core/table-name.js';
import { quoted } from '../../../core/text.js';
import { reportWarnings } from '../../../core/warnings.js';
import {
  keyOfDate,
  recallDateColumn,
  recordDateKeys,
} from '../../../warehouse/ledger/date-keys.js';
import { recordPublication } from '../../../warehouse/ledger/finish-load.js';
import { recordKeyOrigins } from '../../../warehouse/ledger/key-ranges.js';
import { recordSample } from '../../../warehouse/ledger/samples.js';
import { addInferred } from '../../../warehouse/lookups/add-members.js';
import type { KeyMap } from '../../../warehouse/lookups/key-map.js';
import {
  openChildLoad,
  recallKeyStart,
  recordInferred,
} from '../../../warehouse/lookups/record-lookups.js';
import { type Search, stagedValues, valueColumns } from '../../../warehouse/lookups/search.js';
import type { Session } from '../../../warehouse/session.js';
import { identifier, qualified } from '../../../warehouse/sql.js';
import { scratch } from '../../../warehouse/staging/scratch.js';
import { checkListedKeys, checkNewKeys } from '../../../warehouse/target/check-keys.js';
import { highestKey } from '../../../warehouse/target/read-keys.js';
import { inOwnZone } from '../../../warehouse/time-zone.js';
import { reissueKeys } from '../../target/reissue-keys.js';
import { spanOfKeys } from '../date-keys.js';
import { type LookupPass, ordinalOfPlace } from './lookup-pass.js';

/** Adds a member for each value that the map has no key for, and completes the map. Returns how many. */
export async function inferMembers(pass: LookupPass, search: Search, map: KeyMap): Promise<number> {
  const { tx, ref, plan, target, rehearsed } = pass;
  const { dimension, key, match } = search.lookup;
  const name = formatTableName(dimension);
  const earlier = rehearsed.get(dimension.oid) ?? [];
  const highestBefore = earlier.at(-1)?.lastKey ?? (await highestKey(tx, dimension, key.name));
  const start = await recallKeyStart(tx, dimension.oid);
  const first = firstKeyAfter(highestBefore, BigInt(start));
  // Where `ABC` and `abc` are one member, it is spelt as in the first row that names it.
  const [values, firstRows] = match.some(({ column }) => search.comparison.isLoose(column.name))
    ? [stagedValues(search), `join (${search.rows}) staged on staged.k = first`]
    : [valueColumns(search), ''];
  const dateColumn = await keyingDate(tx, search.lookup);
  const next = dateColumn
    ? keyOfDate('v0')
    : `(${first - 1n}) + row_number() over (order by first)`;
  const { table, rows } = await scratch(
    tx,
    ref,
    `select ${next} as k, ${values}, first,
       ${ordinalOfPlace(pass)} as ordinal
     from ${map.table} ${firstRows} where key is null`,
  );
  const keys = dateColumn
    ? await freeDateKeys(tx, search.lookup, table)
    : { first, last: first + BigInt(rows - 1) };
  assertKeysFit(key, name, keys.last, rows);
  await tx.execute(
    `update ${map.table} map set key = k from ${table} fresh where fresh.first = map.first`,
  );
  if (target.rehearses) {
    const columns = match.map(({ column }) => column.name);
    rehearsed.set(dimension.oid, [...earlier, { table, columns, lastKey: keys.last }]);
    return rows;
  }

  const claim = { table: dimension, keyColumn: key.name, keys, reuse: plan.spec.key.reuse };
  const reissued = dateColumn ? [] : await reissueKeys(tx, claim);
  pass.warnings.push(...reissued.map((told) => ({ ...told, message: `${name}: ${told.message}` })));
  const inserted = await addInferred(tx, search.lookup, table);
  // Deferred triggers run here.
  await inOwnZone(tx, () =>
    dateColumn
      ? checkListedKeys(tx, dimension, key.name, `table ${table}`)
      : checkNewKeys(tx, dimension, key.name, { highestBefore, keys, rows, inserted }),
  );

  const result: LoadResult = {
    loadId: await openChildLoad(tx, ref.loadId, name),
    status: 'published',
    table: name,
    keyColumn: key.name,
    firstKey: String(keys.first),
    lastKey: String(keys.last),
    rows: { read: rows, inserted: rows, updated: 0, unchanged: 0, rejected: 0 },
    files: { loaded: 0, skipped: 0 },
    partitions: 0,
    ...reportWarnings([]),
  };
  await recordPublication(tx, result, {
    tableOid: dimension.oid,
    kind: 'inferred',
    key: { strategy: dateColumn ? 'date' : 'dense', start },
    highestBefore,
    rowsAdded: rows,
  });
  await recordSample(
    tx,
    dimension,
    result,
    match.map(({ column }) => column),
  );
  if (dateColumn) {
    const names = { tableOid: dimension.oid, keyColumn: key.name, dateColumn };
    await recordDateKeys(tx, result.loadId, names, `table ${table}`);
  } else {
    await recordKeyOrigins(tx, result.loadId, {
      rows: `table ${table}`,
      ordinal: 'ordinal',
      firstKey: first,
    });
  }
  await recordInferred(tx, dimension.oid, table);
  return rows;
}

/** The column whose dates give the dimension its keys, if any does. It must be all that is matched. */
async function keyingDate(
  tx: Session,
  { dimension, key, match }: PlannedLookup,
): Promise<string | undefined> {
  const name = await recallDateColumn(tx, dimension.oid, key.name);
  const [{ column }] = match;
  if (!name || (match.length === 1 && column.name === name && column.baseType === 'date'))
    return name;
  throw new GapfreeError(
    'BAD_KEY',
    `No member of ${formatTableName(dimension)} can be inferred by this match: its keys come from the dates in ${quoted(name)}.`,
    {
      remedy:
        'Match on that column alone, which must be of type date. Or load those members first.',
    },
  );
}

async function freeDateKeys(
  tx: Session,
  { dimension, key }: PlannedLookup,
  table: string,
): Promise<KeySpan> {
  const [taken] = await tx.query<{ key: string }>(
    `select fresh.k::text as key from ${table} fresh
     join ${qualified(dimension)} held on held.${identifier(key.name)} = fresh.k limit 1`,
  );
  if (!taken) return spanOfKeys(tx, table);
  throw new GapfreeError(
    'BAD_KEY',
    `An inferred member needs the key ${taken.key}, but a row of ${formatTableName(dimension)} with another date has it.`,
    { remedy: "Correct that row's date." },
  );
}
