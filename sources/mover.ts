import type { SourceFile } from '../core/bytes.js';
import { GapfreeError } from '../core/errors.js';
import type { SourceAccess } from './access.js';

export type Stamp = Pick<SourceFile, 'size' | 'version'>;

/** What a source needs for `archiveTo`. Its callers check the worker's roots, through `resolve`. */
export interface Mover {
  /** The canonical form of a name, whether or not it exists. Throws `SOURCE_FORBIDDEN`. */
  resolve(name: string, access: SourceAccess): Promise<string>;
  /** Whether a file was listed through a link, which moving it would break. */
  isLink?(shown: string): Promise<boolean>;
  /** Whatever is at a canonical path now. */
  look(path: string): Promise<Stamp | undefined>;
  /**
   * Puts the file at `to`, and then removes it. Returns false, having overwritten and lost nothing,
   * if the file has another version by now, or if that name is taken.
   */
  move(move: Move): Promise<boolean>;
}

export interface Move {
  file: Stamp & { path: string };
  to: string;
  /** An earlier try has left the same content at `to`. */
  isCopied: boolean;
  /** Called while the file is in both places. */
  onCopied(): void | Promise<void>;
  signal: AbortSignal;
}

/** The canonical form of a folder, with a final slash, if files may be moved into and out of it. */
export async function archivable(
  mover: Mover,
  folder: string,
  access: SourceAccess,
): Promise<string> {
  try {
    const path = asFolder(await mover.resolve(folder, readingArchives(access)));
    if (access.kind === 'roots')
      await mover.resolve(path, { ...access, roots: access.archiveRoots ?? [] });
    return path;
  } catch (error) {
    if (!(error instanceof GapfreeError && error.code === 'SOURCE_FORBIDDEN')) throw error;
    if (access.kind === 'user') throw error;
    throw new GapfreeError(
      'SOURCE_FORBIDDEN',
      'This worker may not move files into or out of this place.',
      {
        where: { file: folder },
        remedy: "Both the files and archiveTo must lie under the worker's GAPFREE_ARCHIVE_ROOTS.",
      },
    );
  }
}

/** An archive need not be among the source roots. Relative names still start from the first of those. */
export function readingArchives(access: SourceAccess): SourceAccess {
  if (access.kind === 'user') return access;
  return { ...access, roots: [...access.roots, ...(access.archiveRoots ?? [])] };
}

export function asFolder(path: string): string {
  return path.endsWith('/') ? path : `${path}/`;
}

/** With its final slash. */
export function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf('/') + 1);
}
