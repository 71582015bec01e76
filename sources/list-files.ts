import type { SourceFile } from '../core/bytes.js';
import { GapfreeError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import type { FileSource } from '../core/parse-spec.js';
import { counted, grouped, listed, quoted } from '../core/text.js';
import { gateFor, type SourceAccess } from './access.js';
import { mapInBatches } from './batches.js';
import { under } from './gate.js';
import { isGlob } from './globs.js';
import { inlineFile } from './inline.js';
import { findObjects } from './s3/find-objects.js';
import { isInS3 } from './s3/reach.js';
import { locate, type Reached, Walk } from './walk.js';

export interface Listing {
  /** In the order in which they are loaded. */
  files: SourceFile[];
  warnings: string[];
  /** The patterns that gave no file. */
  unmatched: string[];
}

export async function listFiles(sources: FileSource[], access: SourceAccess): Promise<Listing> {
  const [{ rows }] = sources;
  if (rows)
    return { files: rows.length > 0 ? [inlineFile(rows, 0)] : [], warnings: [], unmatched: [] };

  const gate = await gateFor(access);
  const patterns = sources.flatMap(({ files }, source) =>
    files.map((pattern) => ({ pattern, source })),
  );
  const files = new Map<string, SourceFile>();
  const repeated = new Set<string>();
  const young = new Set<string>();
  const loops = new Set<string>();
  const unmatched: string[] = [];

  const literals = mapInBatches(patterns, async ({ pattern }) =>
    isInS3(pattern, access) ? undefined : locate(gate, under(gate.base, pattern)),
  );
  for await (const [{ pattern, source }, literal] of literals) {
    const found = new Map<string, SourceFile>();
    const { minAgeMs } = sources[source];
    const newest = minAgeMs ? Date.now() - minAgeMs : Infinity;
    let matched = false;
    const take = (shown: string, file: SourceFile, modifiedMs: number): void => {
      matched = true;
      if (modifiedMs > newest) young.add(file.path);
      else found.set(shown, file);
      if (found.size > limits.files) throw tooManyFiles();
    };
    const walk = new Walk(gate, {
      file: (file) => take(file.shown, describe(file, source), Number(file.stats.mtimeMs)),
      loop: (shown) => loops.add(shown),
    });
    if (isInS3(pattern, access)) {
      for await (const { url, size, etag, modifiedMs } of findObjects(pattern, access)) {
        take(url, { path: url, size, version: etag, source }, modifiedMs);
      }
    } else if (literal) await walk.literal(literal);
    else if (isGlob(pattern)) await walk.glob(pattern);

    if (!matched) unmatched.push(pattern);
    for (const file of inByteOrder(found)) {
      if (files.has(file.path)) repeated.add(file.path);
      else files.set(file.path, file);
    }
    if (files.size > limits.files) throw tooManyFiles();
  }

  const warnings = [
    ...warning(repeated, 'file', 'named more than once, and taken once'),
    ...warning(young, 'file', 'left for a later load, for being younger than minAge'),
    ...warning(loops, 'path', 'passed over, for leading in a circle or to a folder already read'),
  ];
  return { files: [...files.values()], warnings, unmatched };
}

function describe({ path, stats }: Reached, source: number): SourceFile {
  return { path, size: Number(stats.size), version: `${stats.mtimeNs}:${stats.ctimeNs}`, source };
}

/** A link is ordered by its own name, which is what the user sees, and not by its target's. */
function inByteOrder(byShownPath: Map<string, SourceFile>): SourceFile[] {
  return Array.from(byShownPath, ([shown, file]) => ({ key: Buffer.from(shown), file }))
    .sort((a, b) => Buffer.compare(a.key, b.key))
    .map(({ file }) => file);
}

function warning(paths: Set<string>, noun: string, what: string): string[] {
  if (paths.size === 0) return [];
  const subject = counted(paths.size, `${noun} was`, `${noun}s were`);
  return [`${subject} ${what}: ${listed([...paths].sort().map(quoted))}.`];
}

function tooManyFiles(): GapfreeError {
  return new GapfreeError(
    'LIMIT_EXCEEDED',
    `The source names more than ${grouped(limits.files)} files, the limit for one load.`,
    { remedy: 'Load them in several parts, each with a narrower folder or glob.' },
  );
}
