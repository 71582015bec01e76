import { type Digests, digestsOf, type SourceFile } from '../../core/bytes.js';
import { GapfreeError } from '../../core/errors.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import type { TableShape } from '../../core/table-shape.js';
import { counted, listed } from '../../core/text.js';
import { warning } from '../../core/warnings.js';
import { recallContents } from '../../warehouse/ledger/file-memory.js';
import { digestFile } from '../input/digest-file.js';
import type { StepContext } from '../load/context.js';
import { countRecords } from '../read/count-records.js';
import type { Selection } from './mode.js';

/** Otherwise no file is read for this, and allocate warns of the copies that it has counted. */
export function keepsCopiesOut({ onSameContent }: ParsedSpec): boolean {
  return onSameContent === 'skip' || onSameContent === 'fail';
}

/** Applies `onSameContent` to the new files of a selection. */
export async function withoutCopies(
  context: StepContext,
  spec: ParsedSpec,
  shape: TableShape | null,
  selection: Selection,
  newFiles: SourceFile[],
): Promise<Selection> {
  if (!keepsCopiesOut(spec) || newFiles.length === 0) return selection;
  const isNew = new Set(newFiles);
  // A changed file is loaded whatever it holds, so it comes first.
  const changed = selection.toLoad.filter((file) => !isNew.has(file));
  const digests = new Map<SourceFile, Digests>();
  for (const file of [...changed, ...newFiles]) {
    digests.set(file, await digestFile(file, spec.sources, context));
  }
  const all = [...digests.values()].flatMap(digestsOf);
  const seen = shape
    ? await recallContents(context.db, shape.oid, all, selection.replaced)
    : new Map<string, string>();

  const loaded = new Set(seen.values());
  const copies = new Map<string, string>();
  for (const [file, own] of digests) {
    const twin = twinOf(file.path, own, seen);
    if (twin === undefined || !isNew.has(file)) continue;
    // Files without rows are all alike, and double nothing.
    if (loaded.has(twin) || (await countRecords(context, spec, file)) > 0) {
      if (spec.onSameContent === 'fail') throw sameContent(file.path, twin);
      copies.set(file.path, twin);
    }
  }
  if (copies.size === 0) return selection;

  const toLoad = selection.toLoad.filter(({ path }) => !copies.has(path));
  const pairs = Array.from(copies, ([path, twin]) => `${path} (as ${twin})`);
  const told = warning(
    'SAME_CONTENT',
    `Skipped ${counted(copies.size, 'file')} with the same content as another: ${listed(pairs, 3)}.`,
  );
  return {
    ...selection,
    toLoad,
    skipped: selection.skipped + selection.toLoad.length - toLoad.length,
    warnings: [...selection.warnings, told],
  };
}

/** Another path that has this content. If there is none, `seen` gains this one. */
export function twinOf(path: string, own: Digests, seen: Map<string, string>): string | undefined {
  const twin = digestsOf(own)
    .map((digest) => seen.get(digest))
    .find((other) => other !== undefined);
  if (twin === undefined) for (const digest of digestsOf(own)) seen.set(digest, path);
  return twin === path ? undefined : twin;
}

function sameContent(file: string, twin: string): GapfreeError {
  return new GapfreeError('DUPLICATE_FILE', `This new file has the same content as ${twin}.`, {
    where: { file },
    remedy:
      'Remove it, or set onSameContent (--on-same-content) to "skip" to pass over it, ' +
      'or to "load" if its rows are meant to be in the table twice.',
  });
}
