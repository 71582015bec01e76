import { isRemembered, type SourceFile } from '../../core/bytes.js';
import { GapfreeError } from '../../core/errors.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import { StalePlan } from '../../core/steps.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableShape } from '../../core/table-shape.js';
import { counted, listed } from '../../core/text.js';
import {
  fileTakenSince,
  forgottenSince,
  type RememberedFile,
  recallFiles,
  refreshVersions,
} from '../../warehouse/ledger/file-memory.js';
import { isEmpty } from '../../warehouse/target/read-keys.js';
import { openFile } from '../input/open-file.js';
import type { StepContext } from '../load/context.js';
import type { PublishJob } from '../load/current-load.js';
import type { Selection } from './mode.js';

const actions = { skip: 'Skipped', append: 'Appended again', replace: 'Replaced the rows of' };

/** Holds the files against the table's memory. */
export async function selectNewFiles(
  context: StepContext,
  spec: ParsedSpec,
  shape: TableShape,
  files: SourceFile[],
): Promise<Selection> {
  const selection: Selection = { toLoad: [], skipped: 0, warnings: [] };
  const paths = files.filter(isRemembered).map((file) => file.path);
  const memory = new Map<string, RememberedFile[]>();
  for (const past of await recallFiles(context.db, shape.oid, paths)) {
    memory.set(past.path, [...(memory.get(past.path) ?? []), past]);
  }

  const touched: RememberedFile[] = [];
  const changed: string[] = [];
  let known = 0;
  for (const file of files) {
    const history = memory.get(file.path) ?? [];
    // A file that has gone back to an earlier content must still lose the rows of its latest.
    const candidates = spec.onChangedFile === 'replace' ? history.slice(-1) : history;
    const same = await withSameContent(context, spec, file, candidates);
    if (same) {
      known++;
      if (same.version !== file.version) touched.push({ ...same, version: file.version });
      continue;
    }
    // A file that was empty and has since been written has given the table nothing to contradict.
    const hasChanged = history.some((past) => past.records > 0);
    if (hasChanged) changed.push(file.path);
    if (hasChanged && spec.onChangedFile === 'skip') selection.skipped++;
    else selection.toLoad.push(file);
  }
  await refreshVersions(context.db, touched);

  if (changed.length > 0) {
    if (spec.onChangedFile === 'fail') throw changedSinceLoaded(changed);
    if (spec.onChangedFile === 'replace') selection.replaced = changed;
    const action = actions[spec.onChangedFile];
    selection.warnings.push(
      `${action} ${counted(changed.length, 'file')} that changed after being loaded: ${listed(changed)}.`,
    );
  }
  if (known > 0)
    selection.warnings.push(
      ...(await explainSkips(context, shape, known, selection.toLoad.length)),
    );
  return { ...selection, skipped: selection.skipped + known };
}

/** Size and version are shortcuts. The digest decides. */
export async function withSameContent<
  Past extends Pick<RememberedFile, 'size' | 'version' | 'digest'>,
>(
  context: StepContext,
  spec: ParsedSpec,
  file: SourceFile,
  history: Past[],
): Promise<Past | undefined> {
  const sameSize = history.filter((past) => past.size === file.size);
  const untouched = sameSize.find((past) => past.version === file.version);
  if (untouched || sameSize.length === 0) return untouched;

  context.signal.throwIfAborted();
  const opened = await openFile(file, spec.sources, context);
  const digest = await opened.digestPart(0, file.size).finally(() => opened.close());
  return sameSize.find((past) => past.digest === digest);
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
): Promise<string[]> {
  const skipped = `Skipped ${counted(known, 'file')} already loaded into ${formatTableName(shape)}`;
  const remedy = `Set reload (--reload) to append ${known === 1 ? 'it' : 'them'} again.`;
  if (await isEmpty(db, shape)) return [`${skipped}, although the table is empty now. ${remedy}`];
  return toLoad === 0 ? [`${skipped}. ${remedy}`] : [];
}

/** Under the lock: throws unless the table's memory still leads to the same choice of files. */
export async function assertSameMemory(
  { tx, ref, plan }: PublishJob,
  tableOid: number,
): Promise<void> {
  const { files, publicationsSeen } = plan;
  if (await fileTakenSince(tx, ref.loadId, tableOid, publicationsSeen)) {
    throw new StalePlan('Another load has published one of these files.');
  }
  if (files.skipped > 0 && (await forgottenSince(tx, tableOid, publicationsSeen))) {
    throw new StalePlan('The table has lost files that this load may have skipped.');
  }
}
