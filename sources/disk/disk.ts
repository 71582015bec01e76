import type { SourceAccess } from '../access.js';
import { mapInBatches } from '../batches.js';
import { isGlob } from '../globs.js';
import { type Found, Matches } from '../matches.js';
import type { Source } from '../source.js';
import { openOnDisk } from './disk-store.js';
import { type Gate, under } from './gate.js';
import { RootsGate } from './roots-gate.js';
import { userGate } from './user-gate.js';
import { locate, type Reached, Walk } from './walk.js';

/** Files, folders and globs on the worker's disk. It serves any name, so it is asked last. */
export const disk: Source = {
  remembered: true,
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
      });
      if (literal) await walk.literal(literal);
      else if (isGlob(request.pattern)) await walk.glob(request.pattern);
      yield matches;
    }
  },

  open: async (file, { access }) => openOnDisk(file, await gateFor(access)),
};

async function gateFor(access: SourceAccess): Promise<Gate> {
  return access.kind === 'user' ? userGate(access.cwd) : RootsGate.around(access.roots);
}

function describe({ path, shown, stats }: Reached): Found {
  const version = `${stats.mtimeNs}:${stats.ctimeNs}`;
  return { path, shown, size: Number(stats.size), version, modifiedMs: Number(stats.mtimeMs) };
}
