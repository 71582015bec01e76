import { isRemembered, type SourceFile } from '../../core/bytes.js';
import { GapfreeError } from '../../core/errors.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import { counted, listed } from '../../core/text.js';
import {
  type RememberedFile,
  recallFiles,
  refreshVersions,
} from '../../warehouse/ledger/file-memory.js';
import type { StepContext } from '../context.js';
import { openFile } from '../input/open-file.js';

export interface Selection {
  toLoad: SourceFile[];
  /** Loaded before, with the content that they have now. */
  known: number;
  /** Loaded before with other content, and passed over. */
  changedAndSkipped: number;
  /** Loaded before with other content, whose rows are to go. */
  replaced?: string[];
  warnings: string[];
}

const actions = { skip: 'Skipped', append: 'Appended again', replace: 'Replaced the rows of' };

/** Holds the files against the table's memory. */
export async function selectFiles(
  context: StepContext,
  spec: ParsedSpec,
  tableOid: number | undefined,
  files: SourceFile[],
): Promise<Selection> {
  const selection: Selection = { toLoad: [], known: 0, changedAndSkipped: 0, warnings: [] };
  if (tableOid === undefined || spec.reload || spec.mode !== 'append')
    return { ...selection, toLoad: files };

  const paths = files.filter(isRemembered).map((file) => file.path);
  const memory = new Map<string, RememberedFile[]>();
  for (const past of await recallFiles(context.db, tableOid, paths)) {
    memory.set(past.path, [...(memory.get(past.path) ?? []), past]);
  }

  const touched: RememberedFile[] = [];
  const changed: string[] = [];
  for (const file of files) {
    const history = memory.get(file.path) ?? [];
    // A file that has gone back to an earlier content must still lose the rows of its latest.
    const candidates = spec.onChangedFile === 'replace' ? history.slice(-1) : history;
    const same = await withSameContent(context, spec, file, candidates);
    if (same) {
      selection.known++;
      if (same.version !== file.version) touched.push({ ...same, version: file.version });
      continue;
    }
    // A file that was empty and has since been written has given the table nothing to contradict.
    const hasChanged = history.some((past) => past.records > 0);
    if (hasChanged) changed.push(file.path);
    if (hasChanged && spec.onChangedFile === 'skip') selection.changedAndSkipped++;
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
  return selection;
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
