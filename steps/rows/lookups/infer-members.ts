import { assertKeysFit, firstKeyAfter } from '../../../core/keys.js';
import type { LoadResult } from '../../../core/result.js';
import { formatTableName } from '../../../core/table-name.js';
import { reportWarnings } from '../../../core/warnings.js';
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
import { scratch } from '../../../warehouse/staging/scratch.js';
import { checkNewKeys } from '../../../warehouse/target/check-keys.js';
import { highestKey } from '../../../warehouse/target/read-keys.js';
import { inOwnZone } from '../../../warehouse/time-zone.js';
import { reissueKeys } from '../../target/reissue-keys.js';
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
  const { table, rows } = await scratch(
    tx,
    ref,
    `select (${first - 1n}) + row_number() over (order by first) as k, ${values}, first,
       ${ordinalOfPlace(pass)} as ordinal
     from ${map.table} ${firstRows} where key is null`,
  );
  const keys = { first, last: first + BigInt(rows - 1) };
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
  const reissued = await reissueKeys(tx, claim);
  pass.warnings.push(...reissued.map((told) => ({ ...told, message: `${name}: ${told.message}` })));
  const inserted = await addInferred(tx, search.lookup, table);
  // Deferred triggers run here.
  await inOwnZone(tx, () =>
    checkNewKeys(tx, dimension, key.name, { highestBefore, keys, rows, inserted }),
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
    key: { strategy: 'dense', start },
    highestBefore,
    rowsAdded: rows,
  });
  await recordSample(
    tx,
    dimension,
    result,
    match.map(({ column }) => column),
  );
  await recordKeyOrigins(tx, result.loadId, {
    rows: `table ${table}`,
    ordinal: 'ordinal',
    firstKey: first,
  });
  await recordInferred(tx, dimension.oid, table);
  return rows;
}
