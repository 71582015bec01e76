import type { SourceFile } from '../core/bytes.js';
import { GapfreeError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import type { FileSource } from '../core/parse-spec.js';
import { grouped } from '../core/text.js';
import type { Warning } from '../core/warnings.js';
import { folderOf } from './mover.js';

/** One pattern of an entry of the spec, or a whole entry that has none. */
export interface Request {
  entry: FileSource;
  /** The entry's place in the spec's `sources`. */
  index: number;
  /** Empty for a whole entry. */
  pattern: string;
  /** With `archiveTo`: that folder and the pattern, each canonical and with a final slash. */
  archive?: { folder: string; origin: string };
}

export interface Found extends Omit<SourceFile, 'source'> {
  /** The path by which the pattern reached it, if that is not its own. */
  shown?: string;
  modifiedMs?: number;
}

/** Gathers what a source finds for one request, and holds it to `minAge` and the limit on files. */
export class Matches {
  /** The paths of files that are left for a later load. */
  readonly young: string[] = [];
  /** Paths that lead in a circle, or to a folder that was already read. */
  readonly loops: string[] = [];
  readonly warnings: Warning[] = [];
  readonly byShownPath = new Map<string, SourceFile>();
  private readonly newestMs: number;

  constructor(readonly request: Request) {
    const { minAgeMs } = request.entry;
    this.newestMs = minAgeMs ? Date.now() - minAgeMs : Infinity;
  }

  isYoung(modifiedMs: number): boolean {
    return modifiedMs > this.newestMs;
  }

  /** The archive may lie inside the folder that is read. */
  isArchived(path: string): boolean {
    const { archive } = this.request;
    return archive !== undefined && `${path}/`.startsWith(archive.folder);
  }

  add({ shown, modifiedMs = 0, ...file }: Found): this {
    if (this.isArchived(folderOf(file.path))) return this;
    if (this.isYoung(modifiedMs)) this.young.push(file.path);
    else this.byShownPath.set(shown ?? file.path, { source: this.request.index, ...file });
    assertFewEnough(this.byShownPath.size);
    return this;
  }

  /** A link is ordered by its own name, which is what the user sees, and not by its target's. */
  inByteOrder(): SourceFile[] {
    return Array.from(this.byShownPath, ([shown, file]) => ({ key: Buffer.from(shown), file }))
      .sort((a, b) => Buffer.compare(a.key, b.key))
      .map(({ file }) => file);
  }
}

export function assertFewEnough(files: number): void {
  if (files <= limits.files) return;
  throw new GapfreeError(
    'LIMIT_EXCEEDED',
    `The source names more than ${grouped(limits.files)} files, the limit for one load.`,
    { remedy: 'Load them in several parts, each with a narrower folder or glob.' },
  );
}
