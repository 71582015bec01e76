import { checkGivenValues } from '../columns/given/check-given.js';
import { digestsOf, isRemembered } from '../core/bytes.js';
import { GapfreeError } from '../core/errors.js';
import { noFeed } from '../core/feed.js';
import { runningOffsets, sum } from '../core/keys.js';
import type { CountedFile, Plan } from '../core/plan.js';
import type { Allocated, PlanRef } from '../core/steps.js';
import { mergeWarnings } from '../core/warnings.js';
import type { Widths } from '../core/widths.js';
import { recallFeed } from '../warehouse/ledger/feeds.js';
import { recallContents } from '../warehouse/ledger/file-memory.js';
import { assertCurrent, lockLoad } from '../warehouse/ledger/load-row.js';
import type { PartitionRow } from '../warehouse/ledger/partitions.js';
import { freezePartitions, readPartitions } from '../warehouse/ledger/partitions.js';
import { storeAllocation } from '../warehouse/ledger/store-plan.js';
import type { Session } from '../warehouse/session.js';
import {
  canAdoptIn,
  createAdoptable,
  newAdoptableName,
} from '../warehouse/staging/adoptable-table.js';
import { checkMayAlter } from '../warehouse/target/check-privileges.js';
import { describeTable } from '../warehouse/target/describe-table.js';
import { assertReadable } from '../warehouse/target/take-lock.js';
import { checkTrailers } from './allocation/check-trailers.js';
import { countedFiles, linesPassedOver, repeatedContent } from './allocation/counted-files.js';
import { findWidths } from './allocation/find-widths.js';
import { loadPaths } from './allocation/load-paths.js';
import { digestOfFeed, mapLoad } from './allocation/map-load.js';
import { pairingOf } from './allocation/match-sides.js';
import { createAttachable, planAttaching } from './allocation/plan-attaching.js';
import {
  changesSince,
  type SettledPartition,
  settleBoundaries,
} from './allocation/settle-boundaries.js';
import { earlyPublishLanes, suitsAdoption } from './allocation/shortcuts.js';
import type { StepContext } from './load/context.js';
import {
  type Allocation,
  allocatedLoad,
  assertCountsFit,
  assertSameTable,
  currentLoad,
  visibleColumns,
} from './load/current-load.js';
import { assertExpectedCounts } from './load/expectations.js';
import { RejectBudget } from './load/reject-budget.js';
import { assertNoRefusedWarning } from './load/results.js';
import { filledColumns, modeOf } from './modes/index.js';
import { partitioningOf } from './move/partitioning.js';
import { countPartition } from './read/count-partition.js';
import { scanJob } from './read/scan-job.js';
import { bySide } from './read/sides.js';
import { distinctDialects, recordsOf, type Tally } from './read/tally.js';
import { assertValuesFit } from './rows/expect/reject-values.js';
import { foreseeFirstKey } from './target/rehearsal.js';

/** Freezes counts, boundaries and types, and plans each partition's keys. Reserves nothing. */
export async function allocate(context: StepContext, ref: PlanRef): Promise<Allocated> {
  const { db, signal, probe } = context;
  const { plan, allocation: earlier } = await currentLoad(db, ref);
  if (earlier) return summarise(plan, earlier);

  const counted = (await readPartitions<Tally>(db, ref)).map(withoutOldTally);
  const partitions = await settleBoundaries(counted, async (pieces, partition) => {
    await probe('allocate.recounted', { ...ref, partition });
    return countPartition(scanJob(plan.spec, pieces, context), signal);
  });
  const files = bySide(plan.spec, partitions).flatMap(countedFiles);
  const widths = await findWidths(context, plan, partitions);

  const stored = await db.transaction(
    async (tx) => {
      const allocation = await decide(tx, context, plan, partitions, files, widths);
      assertValuesFit({ plan, allocation });
      const { table, key } = plan;
      const adopts =
        suitsAdoption(plan, allocation.mapping) && (await canAdoptIn(tx, table.schema));
      if (adopts) allocation.adoptable = newAdoptableName(ref, table);
      allocation.attachable = await planAttaching(tx, ref, plan, allocation.mapping);
      assertCurrent(await lockLoad(tx, ref.loadId), ref);
      if (!(await storeAllocation(tx, ref.loadId, allocation, files))) {
        return (await allocatedLoad(tx, ref)).allocation;
      }
      const { adoptable, mapping } = allocation;
      if (adoptable)
        await createAdoptable(tx, adoptable, {
          table,
          keyColumn: key.name,
          columns: mapping.columns,
        });
      await createAttachable(tx, { plan, allocation });
      await freezePartitions(tx, ref, changesSince(counted, partitions));
      await probe('allocate.beforeCommit', ref);
      return allocation;
    },
    { signal },
  );
  await probe('allocate.committed', ref);
  return summarise(plan, stored);
}

async function decide(
  tx: Session,
  context: StepContext,
  plan: Plan,
  partitions: SettledPartition[],
  files: CountedFile[],
  widths: Widths | undefined,
): Promise<Allocation> {
  const { spec, table, shape } = plan;
  const mode = modeOf(spec);
  await assertReadable(tx, table);
  if (!shape?.foreseen) assertSameTable(plan, await describeTable(tx, table));
  const sides = bySide(spec, partitions);
  const feed = shape ? (await recallFeed(tx, shape)).feed : noFeed;
  const { mapping, transform } = await mapLoad(tx, context, plan, partitions, feed, widths);
  checkTrailers(partitions, transform?.reading ?? mapping);
  const options = spec.sources.map((source) => source.options);
  checkGivenValues(transform?.reading ?? mapping, loadPaths(spec, partitions), options);
  if (shape && mapping.columns.some(({ added }) => added)) await checkMayAlter(tx, shape);

  const counts = partitions.map(({ tally }, at) => (at < sides[0].length ? recordsOf(tally) : 0));
  if (mapping.columns.length === 0 && sum(counts) > 0) throw noUsableRecord(files[0].path);
  if (mapping.columns.length > 0)
    partitioningOf(plan, [...visibleColumns(mapping), ...filledColumns(plan)]);
  assertExpectedCounts(plan, sum(counts));
  mode.checkCount?.(plan, sum(counts));
  // Only publish can tell where earlier loads of the table will leave its keys.
  const firstKey = shape?.foreseen
    ? BigInt(spec.key.start)
    : await foreseeFirstKey(tx, plan, mode.removal?.(plan));
  if (mode.keysEveryRow && !spec.where) assertCountsFit(plan, counts, firstKey);

  const digests = files.flatMap(digestsOf);
  const known = shape ? await recallContents(tx, shape.oid, digests) : new Map<string, string>();
  const warnings = mergeWarnings([
    ...mapping.warnings,
    ...(mode.remembersFiles ? repeatedContent(files.filter(isRemembered), known) : []),
    ...partitions.flatMap(({ tally }) => tally.warnings),
  ]);
  assertNoRefusedWarning(plan, warnings);
  return {
    firstKey: String(firstKey),
    counts,
    linesPassedOver: linesPassedOver(partitions) || undefined,
    rejectsAllowed: RejectBudget.allowance(spec, sum(counts)),
    dialects: distinctDialects(partitions.flatMap(({ tally }) => tally.dialects)),
    mapping,
    feedSeen: digestOfFeed(feed),
    transform,
    pairing: pairingOf(sides, transform?.reading ?? mapping),
    loadedAt: new Date().toISOString(),
    warnings,
  };
}

/** Where records name their own fields, bad ones alone leave a load without a column. */
function noUsableRecord(file: string): GapfreeError {
  return new GapfreeError('BAD_FILE', 'Every record is bad, so the load has no column.', {
    where: { file },
    remedy: 'Load it without maxRejects and dryRun to see what is wrong with the first.',
  });
}

function summarise(plan: Plan, { firstKey, counts, mapping }: Allocation): Allocated {
  const offsets = runningOffsets(counts).map((offset) => BigInt(firstKey) + BigInt(offset));
  return {
    rows: sum(counts),
    offsets: offsets.map(String),
    lanesBesidePublish: earlyPublishLanes(plan, mapping),
  };
}

/** A tally of ledger format 1 does not tell styles apart, so its partition is counted again. */
function withoutOldTally(row: PartitionRow<Tally>): PartitionRow<Tally> {
  return row.tally?.pieces[0].style === undefined ? { ...row, tally: null } : row;
}
