import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { onTestFinished } from 'vitest';
import type { SourceAccess } from '../../../sources/access.js';
import { listFiles } from '../../../steps/input/list-files.js';
import { openFile } from '../../../steps/input/open-file.js';

/** Opens a file that a pattern gave. */
export const openListed = (file, access) =>
  openFile(file, [{ files: [], options: {} }], { access });

/** Makes a temporary folder. An entry is a file's path, or `link -> target`. */
export function tree(...entries: string[]) {
  const top = realpathSync(mkdtempSync(join(tmpdir(), 'gapfree-sources-')));
  onTestFinished(() => rmSync(top, { recursive: true, force: true }));
  for (const entry of entries) {
    const [name, target] = entry.split(' -> ');
    const path = join(top, name);
    mkdirSync(dirname(path), { recursive: true });
    if (target) symlinkSync(target.replace('$TOP', top), path);
    else writeFileSync(path, 'a\n1\n');
  }
  const user: SourceAccess = { kind: 'user', cwd: top };
  const roots = (...names: string[]): SourceAccess => ({
    kind: 'roots',
    roots: names.map((name) => join(top, name)),
  });
  async function list(patterns: string | string[], access: SourceAccess = user) {
    const files = [patterns].flat().map((pattern) => pattern.replace('$TOP', top));
    const listing = await listFiles([{ files, options: {} }], { access });
    return { ...listing, names: listing.files.map(({ path }) => relative(top, path)) };
  }
  return { top, user, roots, list };
}
