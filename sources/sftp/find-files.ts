import type { Stats } from 'ssh2';
import type { SourceAccess } from '../access.js';
import { unreadable } from '../errors.js';
import { isGlob } from '../globs.js';
import { type Found, Matches, type Request } from '../matches.js';
import { locate, type Reached, Walk } from '../tree/walk.js';
import { asUrl } from '../url-roots.js';
import { reach } from './reach.js';
import { versionOf } from './versions.js';

/** The files of one pattern, by the rules of a disk. */
export async function findFiles(
  request: Request,
  access: SourceAccess,
  signal: AbortSignal,
): Promise<Matches> {
  const matches = new Matches(request);
  const { gate, path } = await reach(asUrl(request.pattern, access) as string, access);
  const walk = new Walk(gate, {
    file(file) {
      signal.throwIfAborted();
      matches.add(describe(gate.files.show(file.path), file));
    },
    loop: (shown) => matches.loops.push(shown),
  });
  const literal = await locate(gate, path);
  if (literal) await walk.literal(literal);
  else if (isGlob(path)) {
    // A server may hide the folders above the one that it shares, so the walk starts below them.
    const names = path.split('/');
    const first = names.findIndex(isGlob);
    await walk.glob(names.slice(first).join('/'), `${names.slice(0, first).join('/')}/`);
  }
  return matches;
}

function describe(path: string, { shown, stats }: Reached<Stats>): Found {
  if (stats.size === undefined || stats.mtime === undefined) {
    const problem = "The server does not tell this file's size and time.";
    throw unreadable(shown, problem, 'Download it, and load the copy.');
  }
  // The time is cut to its second, and the file may be as young as that second's end.
  const modifiedMs = stats.mtime * 1000 + 999;
  return { path, shown, size: stats.size, version: versionOf(stats), modifiedMs };
}
