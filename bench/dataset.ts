import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** Raise it whenever the rows change, so that cached files are not taken for the new ones. */
const revision = 1;

export interface Writer {
  /** Sets its files apart in the cache. Only the clean CSV has none. */
  name?: string;
  extension: string;
  /** Writes `count` rows, numbered from `first`. */
  write(path: string, first: number, count: number): Promise<void>;
}

export interface Dataset {
  folder: string;
  /** In source order. */
  files: string[];
}

/** Files that are made once and kept in the user's cache folder. */
export async function dataset(writer: Writer, rows: number, files = 8): Promise<Dataset> {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'gapfree-bench');
  const suffix = writer.name ? `-${writer.name}` : '';
  const folder = join(cache, `v${revision}-${rows}-rows-${files}-files${suffix}`);
  if (!existsSync(folder)) {
    console.error(`Generating ${folder}`);
    await mkdir(cache, { recursive: true });
    const draft = await mkdtemp(`${folder}.draft-`);
    const rowsBefore = (index: number): number => Math.floor((rows * index) / files);
    for (let index = 0; index < files; index++) {
      const path = join(draft, `part-${String(index).padStart(5, '0')}.${writer.extension}`);
      await writer.write(path, rowsBefore(index) + 1, rowsBefore(index + 1) - rowsBefore(index));
    }
    await rename(draft, folder);
  }
  return { folder, files: (await readdir(folder)).sort().map((name) => join(folder, name)) };
}
