import { isAbsolute, sep } from 'node:path';
import type { FileSystem, Kind } from './file-system.js';

/** Something that exists, with every link followed. */
export interface Located<Stats> {
  /** Canonical, for a file or a folder. */
  path: string;
  stats: Stats;
}

/** Decides what a load may see. Every method throws SOURCE_FORBIDDEN for what it may not. */
export interface Gate<Stats extends Kind> {
  readonly files: FileSystem<Stats>;
  /** Where relative paths start. */
  readonly base: string;
  /** Follows a path as the system would. The result may be a folder that only leads to a root. */
  locate(path: string): Promise<Located<Stats> | undefined>;
  /** Call before listing or taking what was located under the name `shown`. */
  checkLocated(shown: string, canonical: string): void;
  /** Call before opening a file. */
  checkPath(path: string): Promise<void>;
}

/** Joins without tidying: after a link, `..` does not undo the name before it. */
export function under(folder: string, path: string): string {
  if (isAbsolute(path)) return path;
  return folder.endsWith(sep) ? folder + path : folder + sep + path;
}

export function contains(folder: string, path: string): boolean {
  return path === folder || path.startsWith(under(folder, ''));
}
