import { isRemembered } from '../../core/bytes.js';
import { GapfreeError } from '../../core/errors.js';
import { sum } from '../../core/keys.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import type { FilePiece, Plan } from '../../core/plan.js';
import { isDated } from '../../core/star-spec.js';
import type { PlanRef } from '../../core/steps.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableShape } from '../../core/table-shape.js';
import { counted, listed, quoted } from '../../core/text.js';
import { cutFile } from '../../formats/registry.js';
import { countPublications } from '../../warehouse/ledger/file-memory.js';
import { forgetDroppedTables } from '../../warehouse/ledger/forget-dropped.js';
import { checkPrivileges } from '../../warehouse/target/check-privileges.js';
import { describeTable } from '../../warehouse/target/describe-table.js';
import { isEmpty } from '../../warehouse/target/is-empty.js';
import { resolveTableName } from '../../warehouse/target/resolve-name.js';
import type { StepContext } from '../context.js';
import { checkReplacement } from '../corrections/plan-replace.js';
import { selectSnapshots } from '../dimension/dated-files.js';
import { planDimension } from '../dimension/plan-dimension.js';
import { listFiles } from '../input/list-files.js';
import { openFile } from '../input/open-file.js';
import { listContext } from '../input/spool.js';
import { planLookups } from '../lookups/plan-lookups.js';
import { assertAllOrNone, cutSides, listSides } from '../side-by-side/plan-sides.js';
import { isSideBySide } from '../side-by-side/sides.js';
import { chooseKey } from './choose-key.js';
import { type Cutter, cutPartitions, describePartition } from './cut-partitions.js';
import { selectFiles } from './select-files.js';
import { defaultParallelism, defaultPartitionBytes } from './tuning.js';

export interface DrawnPlan {
  plan: Plan;
  partitions: FilePiece[][];
}

/** Looks at the table and the files, and decides what to load. Stores nothing. */
export async function drawPlan(
  context: StepContext,
  ref: PlanRef,
  spec: ParsedSpec,
): Promise<DrawnPlan> {
  const { db } = context;
  const table = await resolveTableName(db, spec.table);
  const shape = await describeTable(db, table);
  const key = chooseKey(shape, spec.key.column);
  await checkPrivileges(db, table, shape, key.name);

  const dimension = spec.dimension && (await planDimension(db, spec.dimension, shape));

  const lookups = await planLookups(db, { spec, table, shape, key });

  const paired = isSideBySide(spec);
  const listing = await (paired ? listSides : listFiles)(spec.sources, listContext(context, ref));
  if (listing.unmatched.length > 0 && !spec.allowEmpty) throw noFiles(listing.unmatched);
  await forgetDroppedTables(db);
  const publicationsSeen = shape ? await countPublications(db, shape.oid) : 0;
  const selection = isDated(spec.dimension)
    ? await selectSnapshots(context, spec, shape, listing.files)
    : await selectFiles(context, spec, shape?.oid, listing.files);
  const { toLoad, known, changedAndSkipped } = selection;
  if (paired) assertAllOrNone(listing.files, toLoad);

  const parallelism = spec.parallelism ?? defaultParallelism();
  const partitionBytes =
    spec.partitionBytes ?? defaultPartitionBytes(sum(toLoad.map((f) => f.size)), parallelism);
  const partitions = paired
    ? await cutSides(spec, toLoad, partitionBytes, cutter(context, spec))
    : await cutPartitions(toLoad, partitionBytes, cutter(context, spec));

  const warnings = [...listing.warnings, ...selection.warnings];
  if (shape && known > 0 && !dimension)
    warnings.push(...(await explainSkips(context, shape, known, toLoad.length)));
  const plan: Plan = {
    spec,
    table,
    shape,
    key,
    dimension,
    lookups,
    publicationsSeen,
    files: { toLoad: toLoad.filter(isRemembered).length, skipped: known + changedAndSkipped },
    replacedFiles: selection.replaced,
    parallelism,
    partitions: partitions.map(describePartition),
    warnings,
  };
  await checkReplacement(context, ref, plan);
  return { plan, partitions };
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

/** Skipping old files beside new ones is a drop folder's daily routine, and needs no warning. */
async function explainSkips(
  { db }: StepContext,
  shape: TableShape,
  known: number,
  toLoad: number,
): Promise<string[]> {
  const skipped = `Skipped ${counted(known, 'file')} already loaded into ${formatTableName(shape)}`;
  const remedy = `Set reload (--reload) to append ${known === 1 ? 'it' : 'them'} again.`;
  if (await isEmpty(db, shape)) return [`${skipped}, although the table is empty now. ${remedy}`];
  return toLoad === 0 ? [`${skipped}. ${remedy}`] : [];
}

function noFiles(patterns: string[]): GapfreeError {
  return new GapfreeError('NO_FILES', `No file matches ${listed(patterns.map(quoted))}.`, {
    remedy:
      'Check the path. Folders and globs pass over hidden and temporary names. ' +
      'If having nothing to load is fine, set allowEmpty (--allow-empty).',
  });
}
