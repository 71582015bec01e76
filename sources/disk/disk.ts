import type { BigIntStats } from 'node:fs';
import type { SourceAccess } from '../access.js';
import { mapInBatches } from '../batches.js';
import { isGlob } from '../globs.js';
import { type Found, Matches } from '../matches.js';
import { memberPath, splitsOf } from '../member-paths.js';
import type { Source } from '../source.js';
import { under } from '../tree/gate.js';
import { locate, type Reached, Walk } from '../tree/walk.js';
import { diskMover } from './disk-mover.js';
import { openOnDisk } from './disk-store.js';
import { type DiskGate, gateFor } from './gates.js';
import { versionOf } from './versions.js';

/** Files, folders and globs on the worker's disk. It serves any name, so it is asked last. */
export const disk: Source = {
  remembered: true,
  mover: diskMover,
  serves: (_entry, name) => name !== undefined,

  async *list(requests, { access }) {
    const gate = await gateFor(access);
    const literals = mapInBatches(requests, ({ pattern }) =>
      locate(gate, under(gate.base, pattern)),
    );
    for await (const [request, literal] of literals) {
      const matches = new Matches(request);
      const walk = new Walk(gate, {
        file: (file) => matches.add(describe(file)),
        loop: (shown) => matches.loops.push(shown),
        passesOver: (path) => matches.isArchived(path),
      });
      if (literal) await walk.literal(literal);
      else if (isGlob(request.pattern)) await walk.glob(request.pattern);
      yield matches;
    }
  },

  open: async (file, { access }) => openOnDisk(file, await gateFor(access)),
};

/**
 * What each file's path leads to now, or undefined if it is gone. A path that the load may not or
 * cannot ask about is not known to be gone, and so leads to itself.
 */
export async function whereNow(
  files: { path: string }[],
  access: SourceAccess,
): Promise<Map<string, string | undefined>> {
  const places = new Map<string, string | undefined>();
  if (files.length === 0) return places;
  const gate = await gateFor(access);
  const follow = ({ path }: { path: string }) => placeOf(gate, path).catch(() => path);
  for await (const [{ path }, now] of mapInBatches(files, follow)) places.set(path, now);
  return places;
}

/** A member is wherever its archive is. */
async function placeOf(gate: DiskGate, path: string): Promise<string | undefined> {
  for (const { archive, name } of splitsOf(path)) {
    const located = await gate.locate(archive);
    if (located?.stats.isFile()) return memberPath(located.path, name);
  }
  return (await gate.locate(path))?.path;
}

function describe({ path, shown, stats }: Reached<BigIntStats>): Found {
  const version = versionOf(stats);
  return { path, shown, size: Number(stats.size), version, modifiedMs: Number(stats.mtimeMs) };
}
