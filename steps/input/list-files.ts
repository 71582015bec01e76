import { noVersion, type SourceFile } from '../../core/bytes.js';
import type { FileSource } from '../../core/parse-spec.js';
import { counted, listed, quoted } from '../../core/text.js';
import { splitQuery } from '../../core/urls.js';
import type { Warning, WarningCode } from '../../core/warnings.js';
import { warning } from '../../core/warnings.js';
import type { SourceAccess } from '../../sources/access.js';
import { assertFewEnough, type Request } from '../../sources/matches.js';
import { hasArchiveName, memberPath, splitsOf } from '../../sources/member-paths.js';
import type { ListContext, Source } from '../../sources/source.js';
import { nameInArchive, withArchiveFolder } from './archive-names.js';
import { withMembers } from './archives/list-members.js';
import { shownPattern, sourceOf } from './registry.js';

export interface Listing {
  /** In the order in which they are loaded. */
  files: SourceFile[];
  warnings: Warning[];
  /** The patterns that gave no file. */
  unmatched: string[];
  /** The paths that `minAge` leaves for a later load. */
  young: string[];
}

/** Neighbouring requests that one source serves. */
interface Run {
  source: Source;
  requests: Request[];
}

export async function listFiles(entries: FileSource[], context: ListContext): Promise<Listing> {
  const files = new Map<string, SourceFile>();
  const repeated = new Set<string>();
  const young = new Set<string>();
  const loops = new Set<string>();
  const links = new Set<string>();
  const unmatched: string[] = [];
  const ofSources: Warning[] = [];

  for (const { source, requests } of await runsOf(entries, context.access)) {
    for await (const matches of source.list(requests, context)) {
      await nameInArchive(source, matches, context.access);
      const found = await withMembers(source, matches, context);
      if (found.files.length + matches.young.length === 0)
        unmatched.push(shown(matches.request, context.access));
      ofSources.push(...matches.warnings, ...found.warnings);
      for (const path of found.links) links.add(path);
      for (const path of matches.young) young.add(path);
      for (const path of matches.loops) loops.add(path);
      for (const file of found.files) {
        if (files.has(file.path)) repeated.add(file.path);
        else files.set(file.path, source.remembered ? file : { ...file, version: noVersion });
      }
      assertFewEnough(files.size);
    }
  }

  const warnings = [
    ...warnOf('PATHS_PASSED_OVER', repeated, 'file', 'named more than once, and taken once'),
    ...warnOf(
      'FILES_TOO_YOUNG',
      young,
      'file',
      'left for a later load, for being younger than minAge',
    ),
    ...warnOf(
      'PATHS_PASSED_OVER',
      loops,
      'path',
      'passed over, for leading in a circle or to a folder already read',
    ),
    ...warnOf('PATHS_PASSED_OVER', links, 'member', 'passed over, for being a link or a device'),
    ...ofSources,
  ];
  const left = [...young].filter((path) => !files.has(path));
  return { files: [...files.values()], warnings, unmatched, young: left };
}

/** The files of those patterns whose source can move them, with no zip or tar opened. */
export async function listMovable(
  entries: FileSource[],
  context: ListContext,
): Promise<SourceFile[]> {
  const found: SourceFile[][] = [];
  for (const { source, requests } of await runsOf(entries, context.access)) {
    if (!source.mover) continue;
    for await (const matches of source.list(requests, context))
      found.push([...matches.byShownPath.values()]);
  }
  return found.flat();
}

async function runsOf(entries: FileSource[], access: SourceAccess): Promise<Run[]> {
  const runs: Run[] = [];
  for (const [index, entry] of entries.entries()) {
    for (const pattern of entry.files.length > 0 ? entry.files : [undefined]) {
      const source = sourceOf(entry, pattern, access);
      if (!source) continue;
      if (runs.at(-1)?.source !== source) runs.push({ source, requests: [] });
      const request = await withArchiveFolder(source, requestOf(entry, index, pattern), access);
      runs[runs.length - 1].requests.push(request);
    }
  }
  return runs;
}

/** `a.zip!/sales.csv` asks for `a.zip`, with `sales.csv` as its `members`. */
function requestOf(entry: FileSource, index: number, pattern = ''): Request {
  const [path, query] = splitQuery(pattern);
  const split = splitsOf(path).find(({ archive }) => hasArchiveName(archive));
  if (!split) return { entry, index, pattern };
  return {
    entry: { ...entry, members: split.name || entry.members },
    index,
    pattern: split.archive + query,
  };
}

function shown({ entry, pattern }: Request, access: SourceAccess): string {
  const name = shownPattern(entry, pattern, access);
  return entry.members ? memberPath(name, entry.members) : name;
}

function warnOf(code: WarningCode, paths: Set<string>, noun: string, what: string): Warning[] {
  if (paths.size === 0) return [];
  const subject = counted(paths.size, `${noun} was`, `${noun}s were`);
  return [warning(code, `${subject} ${what}: ${listed([...paths].sort().map(quoted))}.`)];
}
