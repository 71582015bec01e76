// Lets `npm start` and `npm test` work on a fresh clone: installs and builds whatever is out of
// date. It runs before any package is there, so it is plain JavaScript on Node's own modules.
import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { isBuilt, readJson } from './build-stamp.js';

/** @typedef {{ packages: Record<string, { version?: string, optional?: boolean }> }} Lockfile */

// npm runs `prepare` as part of an install, so installing from there would loop.
const mayInstall = !process.argv.includes('--no-install');

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

if (mayInstall && !isLink('node_modules') && !isInstalled()) {
  npm('Installing packages', ['ci', '--include=dev', '--no-audit', '--no-fund']);
}
if (!isBuilt()) npm('Building', ['run', '--silent', 'build']);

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
