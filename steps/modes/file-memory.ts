import { type Digests, digestsOf, isRemembered, type SourceFile } from '../../core/bytes.js';
import { GapfreeError } from '../../core/errors.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import { StalePlan } from '../../core/steps.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableShape } from '../../core/table-shape.js';
import { counted, listed } from '../../core/text.js';
import type { Warning } from '../../core/warnings.js';
import { warning } from '../../core/warnings.js';
import { haveSameTime } from '../../sources/disk/versions.js';
import {
  contentTakenSince,
  fileTakenSince,
  forgottenSince,
  type RememberedFile,
  recallFiles,
  recallOwnFiles,
  recordMoves,
  refreshFiles,
} from '../../warehouse/ledger/file-memory.js';
import { isEmpty } from '../../warehouse/target/read-keys.js';
import { digestFile } from '../input/digest-file.js';
import type { StepContext } from '../load/context.js';
import type { PublishJob } from '../load/current-load.js';
import { keepsCopiesOut, withoutCopies } from './copied-files.js';
import { type Selection, selectAll } from './mode.js';
import { findMovedFiles, type MovedFile, shareMovedFile } from './moved-files.js';

const actions = {
  skip: 'Skipped',
  append: 'Appended again',
  replace: 'Replaced the rows of',
  merge: 'Merged again',
};

type IfChanged = ParsedSpec['onChangedFile'] | 'merge';

/** Holds the files against the table's memory. */
export async function selectNewFiles(
  context: StepContext,
  spec: ParsedSpec,
  shape: TableShape | null,
  files: SourceFile[],
  ifChanged: IfChanged = spec.onChangedFile,
): Promise<Selection> {
  if (!shape)
    return withoutCopies(context, spec, shape, selectAll(files), files.filter(isRemembered));
  const { fresh, changed, touched } = await sortByPath(context, spec, shape, files, ifChanged);
  const moved = await findMovedFiles(context, spec, shape.oid, files, fresh);
  if (!spec.dryRun) await rememberAsTheyAre(context, shape, touched, moved);

  const movedPaths = new Set(moved.map(({ file }) => file.path));
  const newFiles = fresh.filter(({ path }) => !movedPaths.has(path));
  const wanted = new Set([...newFiles, ...(ifChanged === 'skip' ? [] : changed)]);
  const toLoad = files.filter((file) => wanted.has(file));
  const skipped = files.length - toLoad.length;
  const selection: Selection = { toLoad, skipped, warnings: unprovenMoves(moved) };

  if (changed.length > 0) {
    const paths = changed.map(({ path }) => path);
    if (ifChanged === 'fail') throw changedSinceLoaded(paths);
    if (ifChanged === 'replace') selection.replaced = paths;
    if (ifChanged === 'skip') selection.unloaded = changed;
    const action = actions[ifChanged];
    selection.warnings.push(
      warning(
        'CHANGED_FILE',
        `${action} ${counted(paths.length, 'file')} that changed after being loaded: ${listed(paths)}.`,
      ),
    );
  }
  const known = files.length - newFiles.length - changed.length;
  if (known > 0)
    selection.warnings.push(
      ...(await explainSkips(context, shape, known, toLoad.length, ifChanged)),
    );
  return withoutCopies(context, spec, shape, selection, newFiles.filter(isRemembered));
}

/** Files that are just as the table remembers them are in none of these. */
interface SortedFiles {
  /** Their paths have given the table no row. */
  fresh: SourceFile[];
  changed: SourceFile[];
  /** With the content that was loaded, as they are now. */
  touched: RememberedFile[];
}

async function sortByPath(
  context: StepContext,
  spec: ParsedSpec,
  shape: TableShape,
  files: SourceFile[],
  ifChanged: IfChanged,
): Promise<SortedFiles> {
  const paths = files.filter(isRemembered).map((file) => file.path);
  const memory = new Map<string, RememberedFile[]>();
  for (const past of await recallFiles(context.db, shape.oid, paths)) {
    memory.set(past.path, [...(memory.get(past.path) ?? []), past]);
  }

  const sorted: SortedFiles = { fresh: [], changed: [], touched: [] };
  for (const file of files) {
    const history = memory.get(file.path) ?? [];
    // A file that has gone back to an earlier content must still undo what its latest did.
    const candidates =
      ifChanged === 'replace' || ifChanged === 'merge' ? history.slice(-1) : history;
    const same = await withSameContent(context, spec, file, candidates);
    // A file that was empty and has since been written has given the table nothing to contradict.
    if (!same) sorted[history.some((past) => past.records > 0) ? 'changed' : 'fresh'].push(file);
    else if (!candidates.includes(same)) sorted.touched.push(same);
  }
  return sorted;
}

/**
 * The entry of the history that has this file's content: itself if the file is untouched, and else a
 * copy that describes the file as it is now. Size and version are shortcuts. The digests decide.
 */
export async function withSameContent<Past extends Pick<SourceFile, 'size' | 'version'> & Digests>(
  context: StepContext,
  spec: ParsedSpec,
  file: SourceFile,
  history: Past[],
): Promise<Past | undefined> {
  const { size, version } = file;
  // Compressing a file changes its size, but keeps its time.
  const possible = history.filter(
    (past) => past.size === size || haveSameTime(past.version, version),
  );
  const untouched = possible.find((past) => past.size === size && past.version === version);
  if (untouched || possible.length === 0) return untouched;

  const digests = await digestFile(file, spec.sources, context);
  const same = possible.find((past) =>
    digestsOf(past).some((one) => digestsOf(digests).includes(one)),
  );
  return same && { ...same, size, version, ...digests };
}

async function rememberAsTheyAre(
  { db }: StepContext,
  shape: TableShape,
  touched: RememberedFile[],
  moved: MovedFile[],
): Promise<void> {
  // In this order, a fault in between leaves a move that the next plan finds again.
  await refreshFiles(db, [...touched, ...moved.map(({ past, file }) => ({ ...past, ...file }))]);
  await recordMoves(
    db,
    shape.oid,
    moved.map(({ past, file }) => ({ old: past.path, new: file.path })),
  );
}

function unprovenMoves(moved: MovedFile[]): Warning[] {
  const pairs = moved
    .filter(({ unproven }) => unproven)
    .map(({ file, past }) => `${file.path} (as ${past.path})`);
  if (pairs.length === 0) return [];
  return [
    warning(
      'MOVE_UNPROVEN',
      `Skipped ${counted(pairs.length, 'file')} with the name, time and row count of a compressed file ` +
        `that an earlier release loaded. The content could not be compared: ${listed(pairs, 3)}.`,
    ),
  ];
}

function changedSinceLoaded([first, ...others]: string[]): GapfreeError {
  const more = others.length > 0 ? ` The same goes for ${listed(others)}.` : '';
  return new GapfreeError(
    'FILE_CHANGED',
    `This file was loaded into the table before, and has other content now.${more}`,
    {
      where: { file: first },
      remedy:
        'Set onChangedFile (--on-changed-file) to "replace" to swap its old rows for the new, ' +
        'to "skip" to pass over it, or to "append" to add all of its rows again.',
    },
  );
}

/** Skipping old files among new ones is a drop folder's daily routine, and needs no warning. */
async function explainSkips(
  { db }: StepContext,
  shape: TableShape,
  known: number,
  toLoad: number,
  ifChanged: IfChanged,
): Promise<Warning[]> {
  const skipped = `Skipped ${counted(known, 'file')} already loaded into ${formatTableName(shape)}`;
  const remedy = `Set reload (--reload) to ${ifChanged === 'merge' ? 'merge' : 'append'} ${known === 1 ? 'it' : 'them'} again.`;
  if (await isEmpty(db, shape))
    return [warning('TABLE_EMPTIED', `${skipped}, although the table is empty now. ${remedy}`)];
  return toLoad === 0 ? [warning('ALREADY_LOADED', `${skipped}. ${remedy}`)] : [];
}

/** Under the lock: throws unless the table's memory still leads to the same choice of files. */
export async function assertSameMemory(
  { context, tx, ref, plan }: PublishJob,
  tableOid: number,
): Promise<void> {
  const { files, publicationsSeen } = plan;
  if (await fileTakenSince(tx, ref.loadId, tableOid, publicationsSeen)) {
    throw new StalePlan('Another load has published one of these files.');
  }
  const twins = await contentTakenSince(tx, ref.loadId, tableOid, publicationsSeen);
  if (
    twins.length > 0 &&
    (keepsCopiesOut(plan.spec) ||
      (await shareMovedFile(await recallOwnFiles(tx, ref.loadId), twins, context.access)))
  ) {
    throw new StalePlan('Another load has published one of these files under another name.');
  }
  if (
    files.skipped > 0 &&
    (await forgottenSince(tx, tableOid, publicationsSeen, context.company?.loadIds))
  ) {
    throw new StalePlan('The table has lost files that this load may have skipped.');
  }
}
