import { GapfreeError } from '../../core/errors.js';
import type { SourceAccess } from '../../sources/access.js';
import { HashedReader } from '../../sources/hashed-reader.js';
import type { Stamp } from '../../sources/mover.js';
import { archivable, folderOf, type Mover, readingArchives } from '../../sources/mover.js';
import type { Source } from '../../sources/source.js';
import type { Departure } from '../../warehouse/ledger/departures.js';
import { sourceOf } from '../input/registry.js';
import type { StepContext } from '../load/context.js';

export type Placed = Stamp & { path: string };

/** What has become of a file since its load listed it. `now` is what has its name. */
export type Fate =
  | { kind: 'waiting'; now: Placed; copy?: Placed }
  | { kind: 'arrived'; now?: Placed; copy: Placed }
  /** Gone or overwritten, and not in the archive. */
  | { kind: 'lost'; now?: Placed }
  /** It still holds what was loaded, or may do so. Taking it for a new file could double rows. */
  | { kind: 'changed' };

export async function fateOf(context: StepContext, departure: Departure): Promise<Fate> {
  const { path, destination, digest, size } = departure;
  // In this order, a move under way is seen in one place or both.
  const now = await look(context, path);
  // A load into another warehouse may have moved it, with no word in this ledger.
  const place = destination ?? (now ? undefined : departure.wanted);
  const there = place === undefined ? undefined : await look(context, place);
  const copy = there && (await isCopy(context, departure, there, now)) ? there : undefined;

  if (now?.size === size && now.version === departure.version)
    return { kind: 'waiting', now, copy };
  if (now && digest === null) return { kind: 'changed' };
  if (now && now.size >= size && (await digestOfStart(context, now, size)) === digest) {
    return now.size === size ? { kind: 'waiting', now, copy } : { kind: 'changed' };
  }
  return copy ? { kind: 'arrived', now, copy } : { kind: 'lost', now };
}

async function isCopy(
  context: StepContext,
  { size, digest }: Departure,
  there: Placed,
  now: Placed | undefined,
): Promise<boolean> {
  if (there.size !== size) return false;
  const expected = digest ?? (now && (await digestOfStart(context, now, now.size)));
  return expected === undefined || expected === (await digestOfStart(context, there, size));
}

/** The digest that a file of only these first bytes would have. */
export async function digestOfStart(
  { access, signal }: StepContext,
  file: Placed,
  size: number,
): Promise<string> {
  const store = await movingSource(file.path, access).open(
    { ...file, source: 0 },
    { access: readingArchives(access), openSpool: () => Promise.reject(cannotMove(file.path)) },
  );
  const reader = new HashedReader({ ...store, size });
  try {
    for await (const _ of reader.read(0, size)) signal.throwIfAborted();
    return await reader.digestPart(0, size);
  } finally {
    await reader.close();
  }
}

/** What is at a path, which must lie under the worker's archive roots. */
export async function look({ access }: StepContext, path: string): Promise<Placed | undefined> {
  const { mover } = movingSource(path, access);
  await archivable(mover, folderOf(path), access);
  const stamp = await mover.look(path);
  return stamp && { ...stamp, path };
}

export function movingSource(path: string, access: SourceAccess): Source & { mover: Mover } {
  const source = sourceOf({ files: [path], options: {} }, path, access);
  if (!source?.mover) throw cannotMove(path);
  return { ...source, mover: source.mover };
}

function cannotMove(path: string): GapfreeError {
  return new GapfreeError('INTERNAL', `No source moves ${path}.`);
}
