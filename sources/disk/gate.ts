import type { BigIntStats } from 'node:fs';
import { isAbsolute, sep } from 'node:path';

/** Something that exists, with every link followed. */
export interface Located {
  /** Canonical, for a file or a folder. */
  path: string;
  stats: BigIntStats;
}

/** Decides what a load may see. Every method throws SOURCE_FORBIDDEN for what it may not. */
export interface Gate {
  /** Where relative paths start. */
  readonly base: string;
  /** Follows a path as the system would. The result may be a folder that only leads to a root. */
  locate(path: string): Promise<Located | undefined>;
  /** Call before listing or taking what was located under the name `shown`. */
  checkLocated(shown: string, canonical: string): void;
  /** Call before opening a file, and `checkOpened` after. */
  checkPath(path: string): Promise<void>;
  checkOpened(path: string, descriptor: number): Promise<void>;
}

/** Joins without tidying: after a link, `..` does not undo the name before it. */
export function under(folder: string, path: string): string {
  if (isAbsolute(path)) return path;
  return folder.endsWith(sep) ? folder + path : folder + sep + path;
}

export function contains(folder: string, path: string): boolean {
  return path === folder || path.startsWith(under(folder, ''));
}
