import { isRemembered } from '../../core/bytes.js';
import type { CursorPlan } from '../../core/cursor.js';
import { cursorOf } from '../../core/cursor-spec.js';
import { GapfreeError } from '../../core/errors.js';
import { sum } from '../../core/keys.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import type { FilePiece, Plan } from '../../core/plan.js';
import type { PlanRef } from '../../core/steps.js';
import type { TableShape } from '../../core/table-shape.js';
import { listed, quoted } from '../../core/text.js';
import { cutFile } from '../../formats/registry.js';
import type { PlannedDeparture } from '../../warehouse/ledger/departures.js';
import { countPublications } from '../../warehouse/ledger/file-memory.js';
import { assertKeyNotInherited } from '../../warehouse/target/check-inheritance.js';
import { checkPrivileges } from '../../warehouse/target/check-privileges.js';
import { describeTable } from '../../warehouse/target/describe-table.js';
import { resolveTableName } from '../../warehouse/target/resolve-name.js';
import { assertReadable } from '../../warehouse/target/take-lock.js';
import { planDepartures, settleDepartures } from '../archiving/plan-departures.js';
import { type Listing, listFiles } from '../input/list-files.js';
import { openFile } from '../input/open-file.js';
import { withoutSecrets } from '../input/registry.js';
import { listContext } from '../input/spool.js';
import type { StepContext } from '../load/context.js';
import { assertNeverHadTable } from '../load/current-load.js';
import { modeOf } from '../modes/index.js';
import { isSideBySide } from '../read/sides.js';
import { recogniseTable } from '../target/recognise-table.js';
import { checkPartitioning } from './check-partitioning.js';
import { assertSameKindOfKey, chooseKey } from './choose-key.js';
import { readChanges } from './cursor/read-changes.js';
import {
  type Cutter,
  cutPartitions,
  defaultParallelism,
  defaultPartitionBytes,
  describePartition,
} from './cut-partitions.js';
import { Outlook } from './outlook.js';
import { planLookups } from './plan-lookups.js';
import { assertAllOrNone, cutSides, listSides } from './plan-sides.js';

export interface DrawnPlan {
  plan: Plan;
  partitions: FilePiece[][];
  departures: PlannedDeparture[];
}

/** Looks at the table and the files, and decides what to load. Stores nothing. */
export async function drawPlan(
  context: StepContext,
  ref: PlanRef,
  spec: ParsedSpec,
  earlier?: PlanRef[],
): Promise<DrawnPlan> {
  const { db } = context;
  const table = await resolveTableName(db, spec.table);
  await assertReadable(db, table);
  const live = await describeTable(db, table);
  if (!live) await assertNeverHadTable(db, ref);
  const outlook = new Outlook(db, ref, spec, earlier);
  const shape = (await outlook.foresee(table)) ?? live;
  const key = chooseKey(shape, spec.key.column);
  if (live) await assertKeyNotInherited(db, live, key.name);
  await checkPrivileges(db, table, live, key.name);
  await checkPartitioning(db, spec, shape);

  const tableWarnings = await recogniseTable(db, live);

  const mode = modeOf(spec);
  if (shape && mode.kind !== 'replace') await assertSameKindOfKey(db, shape, key, spec.key);
  const modePlan = await mode.planTable?.(db, shape);
  const lookups = await planLookups(db, { spec, table, shape, key, outlook });

  const paired = isSideBySide(spec);
  const remembering = (await outlook.losesMemory(table)) ? null : live;
  const { listing: found, cursor } = await listInput(context, ref, spec, remembering);
  const listing = await settleDepartures(context, remembering, found);
  if (listing.unmatched.length > 0 && !spec.allowEmpty) throw noFiles(listing.unmatched);
  const publicationsSeen = live ? await countPublications(db, live.oid) : 0;
  const chosen = await mode.select(context, remembering, listing.files, listing.young);
  const selection = mode.remembersFiles ? await outlook.withoutFilesTaken(table, chosen) : chosen;
  const { toLoad } = selection;
  const skipped = selection.skipped + listing.leftOver.length;
  if (paired) assertAllOrNone(listing.files, toLoad);

  const parallelism = spec.parallelism ?? defaultParallelism();
  const partitionBytes =
    spec.partitionBytes ?? defaultPartitionBytes(sum(toLoad.map((f) => f.size)), parallelism);
  const partitions = paired
    ? await cutSides(spec, toLoad, partitionBytes, cutter(context, spec))
    : await cutPartitions(toLoad, partitionBytes, cutter(context, spec));

  const plan: Plan = {
    spec: { ...spec, sources: withoutSecrets(spec.sources, context.access) },
    table,
    shape,
    key,
    ...modePlan,
    lookups,
    cursor,
    together: earlier && true,
    publicationsSeen,
    files: { toLoad: toLoad.filter(isRemembered).length, skipped },
    replacedFiles: selection.replaced,
    parallelism,
    partitions: partitions.map(describePartition),
    warnings: [...tableWarnings, ...listing.warnings, ...selection.warnings],
  };
  await mode.checkPlan?.(context, plan);
  const files = spec.dryRun ? [] : [...listing.leftOver, ...listing.files];
  return { plan, partitions, departures: await planDepartures(context, files, selection.unloaded) };
}

async function listInput(
  context: StepContext,
  ref: PlanRef,
  spec: ParsedSpec,
  shape: TableShape | null,
): Promise<{ listing: Listing; cursor?: CursorPlan }> {
  const [cursor, source] = [cursorOf(spec), spec.sources[0].query];
  if (cursor && source) return readChanges({ context, ref, spec, shape, source, cursor });
  const list = isSideBySide(spec) ? listSides : listFiles;
  return { listing: await list(spec.sources, listContext(context, ref)) };
}

function cutter(context: StepContext, spec: ParsedSpec): Cutter {
  return async (file, targetBytes) => {
    const opened = await openFile(file, spec.sources, context);
    try {
      return await cutFile(opened, spec.sources[file.source].options, targetBytes);
    } finally {
      await opened.close();
    }
  };
}

function noFiles(patterns: string[]): GapfreeError {
  return new GapfreeError('NO_FILES', `No file matches ${listed(patterns.map(quoted))}.`, {
    remedy:
      'Check the path. Folders and globs pass over hidden and temporary names. ' +
      'If having nothing to load is fine, set allowEmpty (--allow-empty).',
  });
}
