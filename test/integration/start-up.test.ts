import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cliProject } from '../support/cli-project.js';

/** The drivers are CommonJS, so Node's cache has them however they were imported. */
const listModules = `if (require('node:worker_threads').isMainThread) process.on('exit', () =>
  require('node:fs').writeFileSync('modules.txt', Object.keys(require.cache).join()));`;

test('a driver is loaded only when it is used', async () => {
  const project = await cliProject();
  await writeFile(join(project.cwd, 'list.cjs'), listModules);
  async function driversOf(args) {
    const { code } = await project.run(args, { NODE_OPTIONS: '--require ./list.cjs' });
    expect(code).toBe(0);
    const modules = await readFile(join(project.cwd, 'modules.txt'), 'utf8');
    return [...new Set(modules.match(/(?<=node_modules.)(knex|mysql2|ssh2)/g))];
  }
  expect(await driversOf(['--help'])).toEqual([]);
  expect(await driversOf(['migrate'])).toEqual(['knex']);
  expect(await driversOf(project.load)).toEqual([]);
});
