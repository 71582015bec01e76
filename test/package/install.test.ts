import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, inject, test } from 'vitest';
import { createDatabase } from '../support/database.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const { devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** `npm run` lends this checkout's programs and settings, which a user's folder would not have. */
const usersEnvironment = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(?!config_)/.test(name)),
  ),
  npm_config_local_prefix: undefined,
  PATH: process.env.PATH.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':'),
};

async function run(cwd: string, [program, ...args]: string[], env = {}) {
  const options = { cwd, env: { ...usersEnvironment, ...env } };
  const { stdout } = await promisify(execFile)(program, args, options).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout.trim();
}

const origins = {
  async 'npm pack'(folder: string) {
    await run(root, ['npm', 'pack', '--pack-destination', folder]);
    return join(folder, readdirSync(folder)[0]);
  },
  async 'a git URL'() {
    return `git+${pathToFileURL(root)}#${await run(root, ['git', 'rev-parse', 'HEAD'])}`;
  },
};

// The expected errors show that the types are real, and not `any`.
const typedProgram = `
import { connect, type LoadResult, type Spec } from 'gapfree/client';

const spec: Spec = { source: 'trees.csv', table: 'trees' };
const result: LoadResult = await (await connect()).load(spec);
// @ts-expect-error
const mistyped: Spec = { source: 'trees.csv', tabel: 'trees' };
// @ts-expect-error
const key: number = result.lastKey;
`;

const importingProgram = `
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
for (const entry of Object.keys(require('gapfree/package.json').exports)) {
  if (!entry.endsWith('.json')) await import('gapfree' + entry.slice(1));
}
console.log(JSON.stringify(require('gapfree/spec.schema.json')));
`;

test.for(Object.keys(origins))('installed from %s', async (origin, { onTestFinished }) => {
  const folder = mkdtempSync(join(tmpdir(), 'gapfree-package-'));
  onTestFinished(() => rmSync(folder, { recursive: true }), 120_000);
  const db = await createDatabase();
  onTestFinished(db.drop);
  const write = (name: string, text: string) => writeFileSync(join(folder, name), text);

  const wanted = [await origins[origin](folder), `@types/node@${devDependencies['@types/node']}`];
  write('package.json', '{"private": true, "type": "module"}');
  await run(folder, ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...wanted]);

  write('trees.csv', 'tree\nash\nelm\n');
  await run(folder, ['npx', '--no', 'gapfree', 'load', 'trees.csv', '--table', 'trees'], {
    DATABASE_URL: db.url,
    TEMPORAL_ADDRESS: inject('temporalAddress'),
    TEMPORAL_CONFIG_FILE: join(folder, 'none.toml'),
  });
  expect(await db.rows('select sk, tree from trees order by sk')).toEqual([
    ['1', 'ash'],
    ['2', 'elm'],
  ]);

  write('typed.ts', typedProgram);
  const tsc = [join(root, 'node_modules/.bin/tsc'), '--noEmit', '--strict', '--skipLibCheck'];
  await run(folder, [...tsc, '--module', 'nodenext', '--types', 'node', 'typed.ts']);

  write('importing.js', importingProgram);
  expect(JSON.parse(await run(folder, [process.execPath, 'importing.js']))).toMatchObject({
    required: ['source', 'table'],
    additionalProperties: false,
  });
});
