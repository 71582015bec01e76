import type { KeySpan } from '../../../core/keys.js';
import { assertKeysFit, layOutKeys, spanOf } from '../../../core/keys.js';
import type { DimensionCounts } from '../../../core/result.js';
import { type DimensionSpec, isDated } from '../../../core/star-spec.js';
import { formatTableName } from '../../../core/table-name.js';
import type { Warning } from '../../../core/warnings.js';
import {
  inheritOverDefaults,
  prepareVersions,
  type Versions,
} from '../../../warehouse/dimension/apply-changes.js';
import { copyInferred, recordFilled } from '../../../warehouse/dimension/fill-inferred.js';
import type { Model } from '../../../warehouse/dimension/model.js';
import { createIndexes, hasIndexOn } from '../../../warehouse/dimension/prepare.js';
import { timesOfMembers } from '../../../warehouse/dimension/recall-sightings.js';
import { beginRetimed } from '../../../warehouse/dimension/retimed.js';
import { recordKeyOrigins } from '../../../warehouse/ledger/key-ranges.js';
import { recordDimension } from '../../../warehouse/ledger/targets.js';
import { identifier } from '../../../warehouse/sql.js';
import { Comparison } from '../../../warehouse/target/comparison.js';
import { inOwnZone, inUtc } from '../../../warehouse/time-zone.js';
import type { Written } from '../../load/results.js';
import { assertOneRowPerDate, insertByDate, keyByDate } from '../../rows/date-keys.js';
import type { LoadRows, Publication } from '../../rows/load-rows.js';
import { warnOfStaleFacts } from '../../rows/lookups/warn-of-facts.js';
import { provideOwnPartitions } from '../../rows/provide-partitions.js';
import { assertSortable } from '../natural-key.js';
import { applyRound, closeAbsent, emptySnapshot, type Job, type Round } from './apply-round.js';
import { keepTimes, type Seen } from './keep-times.js';
import { rejectNulls } from './reject-nulls.js';
import { assignRoles } from './roles.js';
import { roundsOf } from './rounds.js';

/** Overwrites, closes and adds members and versions, in one round for each dated snapshot. */
export async function writeDimension(
  publication: Publication,
  dimension: DimensionSpec,
  staged: LoadRows,
): Promise<Written> {
  const { tx, plan, allocation, target } = publication;
  const counts: DimensionCounts = { new: 0, returned: 0, changed: 0, closed: 0, rowsAdded: 0 };
  const rows = { inserted: 0, updated: 0, unchanged: 0 };
  if (allocation.mapping.columns.length === 0) {
    if (dimension.onAbsent === 'close' && !plan.spec.allowEmpty) throw emptySnapshot();
    return { keys: null, rows, dimension: counts, warnings: [] };
  }

  const model = await modelOf(publication, dimension, staged);
  const job: Job = { publication, dimension, model };
  assertOneRowPerDate(publication, model.naturalKey, model.validity !== null);
  const loaded = await rejectNulls(job, staged);
  const warnings: Warning[] = [];
  const added: Versions[] = [];
  const seen: Seen[] = [];
  let [rejected, deleted, resumed] = [0, 0, 0];
  const dateKeys: KeySpan[] = [];
  const writeRound = async (round: Round): Promise<void> => {
    const { closed, complete, warning } = await closeAbsent(job, round);
    if (warning) warnings.push(warning);
    const found = await applyRound(job, round);
    counts.closed += closed + found.deleted;
    for (const kind of ['new', 'returned', 'changed'] as const) counts[kind] += found[kind];
    counts.changed += found.updated;
    rows.updated += found.updated;
    rejected += found.rejected;
    deleted += found.deleted;
    resumed += found.resumed;

    const next = loaded.firstKey + BigInt(rows.inserted);
    const starting = found.new + found.returned + found.changed + found.resumed;
    const shown = model.validity !== null && starting - found.resumed === loaded.rows;
    seen.push({ ...round, whole: complete && !round.timed, shown });
    if (found.earlier)
      seen.push({ source: found.earlier, time: `select max(t) from (${found.earlier}) s` });
    if (starting === 0) return;
    assertKeysFit(plan.key, formatTableName(plan.table), next + BigInt(starting - 1), starting);
    const versions = await prepareVersions(model, found.steps, next);
    warnings.push(
      ...(await provideOwnPartitions(publication, {
        query: versions.rows,
        columns: versions.columns,
      })),
    );
    if (plan.spec.key.fromDate) {
      const { query, keys, rows: keyed } = await keyByDate(publication, versions.rows, 'o');
      await inOwnZone(tx, () =>
        insertByDate(publication, { query, columns: versions.columns }, 'o'),
      );
      if (keys) dateKeys.push(keys);
      counts.new -= starting - keyed;
      rejected += starting - keyed;
      rows.inserted += keyed;
      return;
    }
    await inOwnZone(tx, () => target.insert({ query: versions.rows, columns: versions.columns }));
    await inheritOverDefaults(model, versions);
    added.push(versions);
    rows.inserted += starting;
  };
  await inUtc(tx, async () => {
    for (const round of await roundsOf(job, loaded)) await writeRound(round);
  });
  counts.rowsAdded = rows.inserted;
  rows.unchanged = loaded.rows + resumed - rows.inserted - rows.updated - deleted - rejected;

  const keys = spanOf(dateKeys) ?? layOutKeys([rows.inserted], loaded.firstKey, false).keys;
  if (keys && dateKeys.length === 0) {
    await target.confirmKeys(keys, rows.inserted);
    warnings.push(...(await target.claimKeys(keys)));
  }
  warnings.push(...(await warnOfStaleFacts(publication, model, keys)));
  await target.unlessRehearsing((tableOid) => recordVersions(job, tableOid, added, seen));
  const others = { ...(model.deletes && { deleted }), ...(resumed > 0 && { added: resumed }) };
  return { keys, rows: { ...rows, ...others }, dimension: counts, warnings };
}

async function recordVersions(
  job: Job,
  tableOid: number,
  added: Versions[],
  seen: Seen[],
): Promise<void> {
  const {
    publication: { tx, ref, plan },
    model,
  } = job;
  const { firstKey } = model;
  for (const { rows } of added)
    await recordKeyOrigins(tx, ref.loadId, { rows, ordinal: 'o', firstKey });
  if (!plan.shape) await createIndexes(model);
  await inUtc(tx, () => keepTimes(job, tableOid, seen));
  await recordFilled(model, tableOid);
  const naturalKey = model.naturalKey.map(({ name }) => name);
  await recordDimension(tx, tableOid, { naturalKey, validity: model.validity });
}

async function modelOf(
  publication: Publication,
  dimension: DimensionSpec,
  { columns, firstKey }: LoadRows,
): Promise<Model> {
  const { tx, ref, plan, allocation, target } = publication;
  const { shape, key } = plan;
  const filled = [key, ...publication.columns].map(({ name }) => name);
  const lacking = (shape?.columns ?? []).filter(
    ({ name, generated }) => !filled.includes(name) && !generated,
  );
  const named = [dimension.history, dimension.fixed].flat();
  const roles = assignRoles(dimension, plan, allocation.mapping, columns);
  const table = await target.editable();
  await assertSortable(tx, table, roles.naturalKey);
  return {
    ...roles,
    tx,
    ref,
    table,
    key: identifier(key.name),
    comparison: await Comparison.of(tx, table),
    validity: plan.dimension?.validity ?? null,
    // A column with a default, such as a time of creation, is about the row, unless the spec names it.
    inherited: lacking.filter(({ hasDefault }) => !hasDefault).map(({ name }) => name),
    inheritedOverDefault: lacking
      .filter(({ name, hasDefault }) => hasDefault && named.includes(name))
      .map(({ name }) => name),
    indexed:
      shape !== null &&
      !target.rehearses &&
      !isDated(dimension) &&
      (await hasIndexOn(
        tx,
        shape.oid,
        roles.naturalKey.map(({ name }) => name),
      )),
    workTables: new Map(),
    deletes: dimension.deletedWhen !== undefined,
    times:
      shape && dimension.effectiveAt !== undefined
        ? await timesOfMembers(tx, shape.oid, { table, key: identifier(key.name) })
        : undefined,
    firstKey,
    retimed: await beginRetimed(tx, ref),
    inferred: shape ? await copyInferred(publication, shape.oid, firstKey) : undefined,
  };
}
