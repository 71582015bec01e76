// Lets `npm start` and `npm test` work on a fresh clone: installs and builds whatever is out of
// date. It runs before any package is there, so it is plain JavaScript on Node's own modules.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, lstatSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** @typedef {{ packages: Record<string, { version?: string, optional?: boolean }> }} Lockfile */

const buildStamp = 'dist/.built-from';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

if (!isLink('node_modules') && !isInstalled()) {
  npm('Installing packages', ['ci', '--include=dev', '--no-audit', '--no-fund']);
}
const digest = digestOfSources();
if (!existsSync(buildStamp) || readFileSync(buildStamp, 'utf8') !== digest) {
  npm('Building', ['run', '--silent', 'build']);
  writeFileSync(buildStamp, digest);
}

/**
 * A linked node_modules belongs to another checkout, and `npm ci` would empty it.
 * @param {string} path
 * @returns {boolean}
 */
function isLink(path) {
  return lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ?? false;
}

/** @returns {boolean} */
function isInstalled() {
  const receipt = 'node_modules/.package-lock.json';
  if (!existsSync(receipt)) return false;
  const wanted = /** @type {Lockfile} */ (readJson('package-lock.json')).packages;
  const installed = /** @type {Lockfile} */ (readJson(receipt)).packages;
  return Object.entries(wanted).every(
    ([path, { version, optional }]) =>
      path === '' || (installed[path] ? installed[path].version === version : optional),
  );
}

/** @returns {string} */
function digestOfSources() {
  const { include } = /** @type {{ include: string[] }} */ (readJson('tsconfig.build.json'));
  const sources = include
    .filter(existsSync)
    .flatMap((folder) =>
      readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
    )
    .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
  const settings = ['package.json', 'package-lock.json', 'tsconfig.json', 'tsconfig.build.json'];
  const hash = createHash('sha256');
  for (const path of [...settings, 'scripts/build.ts', ...sources.sort()]) {
    hash.update(`\0${path}\0`).update(readFileSync(path));
  }
  return hash.digest('hex');
}

/**
 * @param {string} path
 * @returns {unknown}
 */
function readJson(path) {
  return JSON.parse(readFileSync(path, 'utf8'));
}

/**
 * @param {string} title
 * @param {string[]} args
 */
function npm(title, args) {
  console.error(`${title}…`);
  const { status, error } = spawnSync('npm', args, { stdio: ['ignore', 2, 2] });
  if (status === 0) return;
  console.error(`"npm ${args.join(' ')}" failed${error ? `: ${error.message}` : '.'}`);
  process.exit(status ?? 1);
}
