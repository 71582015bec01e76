import type { GapfreeError } from '../../core/errors.js';

export interface Kind {
  isFile(): boolean;
  isDirectory(): boolean;
  isSymbolicLink(): boolean;
}

export interface Entry<Stats> {
  name: string;
  isFile(): boolean;
  /** If the listing tells them, which spares an `lstat`. */
  stats?: Stats;
}

/** A place with folders and links: a disk, or an SFTP server. Its errors have the system's codes. */
export interface FileSystem<Stats extends Kind> {
  stat(path: string): Promise<Stats>;
  lstat(path: string): Promise<Stats>;
  realpath(path: string): Promise<string>;
  readlink(path: string): Promise<string>;
  readdir(path: string): Promise<Entry<Stats>[]>;
  /** For a place where it costs little to find out before a load begins. */
  checkReadable?(path: string, stats: Stats): Promise<void>;
  /** What users call this path. */
  show(path: string): string;
  explain(shown: string, error: unknown): GapfreeError;
}
