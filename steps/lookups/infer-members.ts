import { assertKeysFit, firstKeyAfter } from '../../core/keys.js';
import type { LoadResult } from '../../core/result.js';
import { formatTableName } from '../../core/table-name.js';
import { recordPublication } from '../../warehouse/ledger/finish-load.js';
import { recordKeyOrigins } from '../../warehouse/ledger/key-ranges.js';
import { addInferred } from '../../warehouse/lookups/add-members.js';
import type { KeyMap } from '../../warehouse/lookups/key-map.js';
import {
  openChildLoad,
  recallKeyStart,
  recordInferred,
} from '../../warehouse/lookups/record-lookups.js';
import { type Search, valueColumns } from '../../warehouse/lookups/search.js';
import { scratch } from '../../warehouse/staging/scratch.js';
import { checkNewKeys } from '../../warehouse/target/check-keys.js';
import { highestKey } from '../../warehouse/target/highest-key.js';
import { findKeySequence, moveSequence } from '../../warehouse/target/key-sequence.js';
import type { Publishing } from '../publishing/publishing.js';
import { reissueKeys } from '../publishing/reissue-keys.js';
import { ordinalOfPlace, type Resolving } from './resolving.js';

/** Adds a member for each value that the map has no key for, and completes the map. Returns how many. */
export async function inferMembers(
  resolving: Resolving,
  search: Search,
  map: KeyMap,
): Promise<number> {
  const { tx, ref, plan, imagined } = resolving;
  const { dimension, key, match } = search.lookup;
  const name = formatTableName(dimension);
  const earlier = imagined.get(dimension.oid) ?? [];
  const highestBefore = earlier.at(-1)?.lastKey ?? (await highestKey(tx, dimension, key.name));
  const start = await recallKeyStart(tx, dimension.oid);
  const first = firstKeyAfter(highestBefore, BigInt(start));
  const { table, rows } = await scratch(
    tx,
    ref,
    `select (${first - 1n}) + row_number() over (order by first) as k, ${valueColumns(search)}, first,
       ${ordinalOfPlace(resolving)} as ordinal
     from ${map.table} where key is null`,
  );
  const keys = { first, last: first + BigInt(rows - 1) };
  assertKeysFit(key, name, keys.last, rows);
  await tx.execute(
    `update ${map.table} map set key = k from ${table} fresh where fresh.first = map.first`,
  );
  if (plan.spec.dryRun) {
    const columns = match.map(({ column }) => column.name);
    imagined.set(dimension.oid, [...earlier, { table, columns, lastKey: keys.last }]);
    return rows;
  }

  const ofDimension = { ...resolving, plan: { ...plan, table: dimension, shape: dimension, key } };
  const reissued = await reissueKeys(ofDimension, dimension.oid, first, keys.last);
  resolving.warnings.push(...reissued.map((warning) => `${name}: ${warning}`));
  const inserted = await addInferred(tx, search.lookup, table);
  await checkNewKeys(tx, dimension, key.name, { highestBefore, keys, rows, inserted });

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
    warnings: [],
  };
  await recordPublication(tx, result, {
    tableOid: dimension.oid,
    kind: 'inferred',
    key: { strategy: 'dense', start },
    highestBefore,
    rowsAdded: rows,
  });
  await recordKeyOrigins(tx, result.loadId, {
    rows: `table ${table}`,
    ordinal: 'ordinal',
    firstKey: first,
  });
  await recordInferred(tx, dimension.oid, table);
  return rows;
}

/** Apart from the rest, because a rollback does not always move a sequence back. */
export async function moveDimensionSequences(
  { tx, plan }: Publishing,
  result: LoadResult,
): Promise<void> {
  for (const [at, { dimension, key }] of (plan.lookups ?? []).entries()) {
    if (!result.lookups?.[at].inferred) continue;
    const sequence = await findKeySequence(tx, dimension.oid, key.name);
    if (sequence)
      await moveSequence(tx, sequence, (await highestKey(tx, dimension, key.name)) ?? 0n);
  }
}
