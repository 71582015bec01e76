import { assertKeysFit, firstKeyAfter, layOutKeys } from '../../core/keys.js';
import type { DimensionCounts } from '../../core/result.js';
import { type DimensionSpec, effectiveColumn, isDated } from '../../core/star-spec.js';
import { StalePlan } from '../../core/steps.js';
import { formatTableName } from '../../core/table-name.js';
import { quoted } from '../../core/text.js';
import {
  inheritOverDefaults,
  prepareVersions,
  type Versions,
} from '../../warehouse/dimension/apply-changes.js';
import { copyInferred, recordFilled } from '../../warehouse/dimension/fill-inferred.js';
import type { Model } from '../../warehouse/dimension/model.js';
import { copyTable, createIndexes, hasIndexOn } from '../../warehouse/dimension/prepare.js';
import { recordKeyOrigins } from '../../warehouse/ledger/key-ranges.js';
import { recallSnapshots } from '../../warehouse/ledger/snapshots.js';
import { recordDimension } from '../../warehouse/ledger/targets.js';
import { identifier, qualified } from '../../warehouse/sql.js';
import { checkNewKeys } from '../../warehouse/target/check-keys.js';
import { highestKey } from '../../warehouse/target/highest-key.js';
import { moveRows } from '../../warehouse/target/move-rows.js';
import { filledColumns } from '../allocation/publish-needs.js';
import { type LoadRows, loadRows } from '../publishing/load-rows.js';
import type { Rehearsal } from '../publishing/preview.js';
import { type Publishing, visibleColumns } from '../publishing/publishing.js';
import { reissueKeys } from '../publishing/reissue-keys.js';
import type { Written } from '../publishing/write-table.js';
import { applyRound, closeAbsent, emptySnapshot, type Job } from './apply-round.js';
import { assignRoles } from './roles.js';
import { roundsOf } from './rounds.js';

/** Under the table's lock: overwrites, closes and adds members and versions. */
export async function writeDimension(
  publishing: Publishing,
  dimension: DimensionSpec,
  tableOid: number,
): Promise<Written> {
  const { tx, ref, plan } = publishing;
  if (
    isDated(dimension) &&
    (await recallSnapshots(tx, tableOid)).length !== plan.dimension?.snapshotsSeen
  ) {
    throw new StalePlan('Another load has applied a snapshot.');
  }
  const { written, model, added } = await merge(publishing, dimension, qualified(plan.table));
  if (!model) return written;

  const { highestBefore, keys, rows, warnings } = written;
  if (keys) {
    await checkNewKeys(tx, plan.table, plan.key.name, {
      highestBefore,
      keys,
      rows: rows.inserted,
      inserted: rows.inserted,
    });
    warnings.push(...(await reissueKeys(publishing, tableOid, keys.first, keys.last)));
    for (const { rows } of added)
      await recordKeyOrigins(tx, ref.loadId, { rows, ordinal: 'o', firstKey: keys.first });
  }
  if (!plan.shape) await createIndexes(model);
  await recordFilled(model, tableOid);
  const naturalKey = model.naturalKey.map(({ name }) => name);
  await recordDimension(tx, tableOid, { naturalKey, validity: model.validity });
  return written;
}

/** A dry run does the same to a copy of the table. */
export async function rehearseDimension(
  publishing: Publishing,
  dimension: DimensionSpec,
): Promise<Rehearsal> {
  const { tx, ref, plan, allocation } = publishing;
  const { shape, key } = plan;
  const lacking = [key, ...visibleColumns(allocation.mapping), ...filledColumns(plan)].filter(
    ({ name }) => !shape?.columns.some((column) => column.name === name),
  );
  const { written, added } = await merge(
    publishing,
    dimension,
    await copyTable(tx, ref, shape, lacking),
  );
  const { rows: query = 'select 0 as k where false', columns = [] } = added[0] ?? {};
  return { written, rows: { query, columns } };
}

async function merge(
  publishing: Publishing,
  dimension: DimensionSpec,
  table: string,
): Promise<{ written: Written; model?: Model; added: Versions[] }> {
  const { tx, plan, allocation, receipts } = publishing;
  const counts: DimensionCounts = { new: 0, returned: 0, changed: 0, closed: 0, rowsAdded: 0 };
  const rows = { inserted: 0, updated: 0, unchanged: 0, rejected: 0 };
  const written: Written = {
    highestBefore: null,
    keys: null,
    rows,
    dimension: counts,
    warnings: [],
  };
  const added: Versions[] = [];
  if (allocation.mapping.columns.length === 0) {
    if (dimension.onAbsent === 'close' && !plan.spec.allowEmpty) throw emptySnapshot();
    return { written, added };
  }

  const loaded = await loadRows(
    publishing,
    layOutKeys(
      receipts.map(({ rows }) => rows),
      0n,
      false,
    ).starts,
  );
  const model = await modelOf(publishing, dimension, table, loaded);
  const job: Job = { publishing, dimension, model };
  const highestBefore = plan.shape && (await highestKey(tx, plan.table, plan.key.name));
  const firstKey = firstKeyAfter(highestBefore, BigInt(plan.spec.key.start));
  rows.rejected = loaded.rejected;
  written.warnings.push(...(loaded.warnings ?? []), ...clockWarnings(job));

  for (const round of await roundsOf(job, loaded)) {
    const { closed, warning } = await closeAbsent(job, round);
    if (warning) written.warnings.push(warning);
    const found = await applyRound(job, round, rows.rejected);
    counts.closed += closed;
    for (const kind of ['new', 'returned', 'changed'] as const) counts[kind] += found[kind];
    counts.changed += found.updated;
    rows.updated += found.updated;
    rows.rejected += found.rejected;

    const next = firstKey + BigInt(rows.inserted);
    const starting = found.new + found.returned + found.changed;
    if (starting === 0) continue;
    assertKeysFit(plan.key, formatTableName(plan.table), next + BigInt(starting - 1), starting);
    const versions = await prepareVersions(model, found.steps, next);
    await moveRows(tx, table, plan.key.name, versions.columns, versions.rows);
    await inheritOverDefaults(model, versions);
    added.push(versions);
    rows.inserted += starting;
  }
  counts.rowsAdded = rows.inserted;
  rows.unchanged = loaded.rows + loaded.rejected - rows.inserted - rows.updated - rows.rejected;
  const { keys } = layOutKeys([rows.inserted], firstKey, false);
  return { written: { ...written, highestBefore, keys, lookups: loaded.lookups }, model, added };
}

async function modelOf(
  publishing: Publishing,
  dimension: DimensionSpec,
  table: string,
  { columns }: LoadRows,
): Promise<Model> {
  const { tx, ref, plan, allocation } = publishing;
  const { shape, key } = plan;
  const filled = [key, ...columns, ...filledColumns(plan)].map(({ name }) => name);
  const lacking = (shape?.columns ?? []).filter(
    ({ name, generated }) => !filled.includes(name) && !generated,
  );
  const named = [dimension.history, dimension.fixed].flat();
  const roles = assignRoles(dimension, plan, allocation.mapping, columns);
  return {
    ...roles,
    tx,
    ref,
    table,
    key: identifier(key.name),
    validity: plan.dimension?.validity ?? null,
    // A column with a default, such as a time of creation, is about the row, unless the spec names it.
    inherited: lacking.filter(({ hasDefault }) => !hasDefault).map(({ name }) => name),
    inheritedOverDefault: lacking
      .filter(({ name, hasDefault }) => hasDefault && named.includes(name))
      .map(({ name }) => name),
    indexed:
      shape !== null &&
      !plan.spec.dryRun &&
      !isDated(dimension) &&
      (await hasIndexOn(
        tx,
        shape.oid,
        roles.naturalKey.map(({ name }) => name),
      )),
    workTables: new Map(),
    inferred: shape ? await copyInferred(publishing, shape.oid) : undefined,
  };
}

function clockWarnings({ dimension, model }: Job): string[] {
  const column = effectiveColumn(dimension);
  if (!column || !model.lacksClock) return [];
  return [
    `The table does not keep the latest ${quoted(column)} as a date or timestamp, so a row ` +
      'overwrites its member even if an earlier load had a newer one. Give it such a column; ' +
      'newColumns: add makes one that is missing.',
  ];
}
