// Remembers which sources dist/ was built from. Paths start at the project's root.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

export const buildStamp = 'dist/.built-from';

/** @returns {boolean} */
export function isBuilt() {
  return existsSync(buildStamp) && readFileSync(buildStamp, 'utf8') === digestOfSources();
}

/** @returns {string} */
export function digestOfSources() {
  const { include } = /** @type {{ include: string[] }} */ (readJson('tsconfig.build.json'));
  const sources = include
    .filter(existsSync)
    .flatMap((folder) =>
      readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
    )
    .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
  const settings = ['package.json', 'package-lock.json', 'tsconfig.json', 'tsconfig.build.json'];
  const scripts = ['scripts/build.ts', 'scripts/bundle-cli.ts'];
  const hash = createHash('sha256');
  for (const path of [...settings, ...scripts, ...sources.sort()]) {
    hash.update(`\0${path}\0`).update(readFileSync(path));
  }
  return hash.digest('hex');
}

/**
 * @param {string} path
 * @returns {unknown}
 */
export function readJson(path) {
  return JSON.parse(readFileSync(path, 'utf8'));
}
