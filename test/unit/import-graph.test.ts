import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));

const plain = ['sources', 'formats', 'columns', 'warehouse'];

/** The other folders that each folder may import. */
const mayImport = {
  cli: ['client', 'stack', 'workers', 'workflows', 'activities', 'steps', ...plain, 'core'],
  workers: ['client', 'workflows', 'activities', 'steps', ...plain, 'core'],
  client: ['core'],
  stack: ['core'],
  workflows: ['core'],
  activities: ['steps', ...plain, 'core'],
  steps: [...plain, 'core'],
  sources: ['core'],
  formats: ['core'],
  columns: ['core'],
  warehouse: ['migrations', 'core'],
  migrations: ['core'],
  core: [],
};

/** Inside these folders, imports run down the list. `.` stands for the folder's own files. */
const layers = {
  steps:
    '. hooks audit planning allocation staging archiving modes rows target move read input load'.split(
      ' ',
    ),
  warehouse: 'audit merge constraints corrections lookups dimension target staging ledger .'.split(
    ' ',
  ),
};

const clientPackages = /^(zod|@temporalio\/(client|common|envconfig))$/;

/** Biome puts each import and export at the start of a line, which keeps these patterns simple. */
function importsOf(source) {
  const code = source.replace(/^\s*\/\*[\s\S]*?\*\/|^\s*\/\/.*/gm, '');
  const statements =
    /^(?:import|export)\s+(type\s+)?(?:[\w$\s,*]*(?:\{[^}]*\})?\s*from\s+)?'([^']+)'/gm;
  return [
    ...[...code.matchAll(statements)].map(([, type, from]) => ({ from, runs: !type })),
    ...[...code.matchAll(/\bimport\(\s*'([^']+)'/g)].map(([, from]) => ({ from, runs: true })),
  ];
}

const folderOf = (file) => file.split('/')[0];
const packageOf = (name) => name.split('/', name.startsWith('@') ? 2 : 1).join('/');

const files = Object.keys(mayImport)
  .filter((folder) => existsSync(join(root, folder)))
  .flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
  )
  .filter((file) => file.endsWith('.ts'));

/** `to` is a file of ours when `local`, else a package or a builtin. */
const edges = files.flatMap((file) =>
  importsOf(readFileSync(join(root, file), 'utf8')).map(({ from, runs }) => {
    const local = from.startsWith('.');
    const to = local ? join(dirname(file), from).replace(/\.js$/, '.ts') : packageOf(from);
    return { file, folder: folderOf(file), to, local, runs };
  }),
);

const shown = (found) => found.map(({ file, to }) => `${file} imports ${to}`);
const runTimeImports = (file) => edges.filter((edge) => edge.file === file && edge.runs);

/** The packages and builtins that loading a folder loads. */
function loadedBy(folder) {
  const reached = new Set(files.filter((file) => folderOf(file) === folder));
  for (const file of reached) {
    for (const { to, local } of runTimeImports(file)) if (local) reached.add(to);
  }
  return [...reached].flatMap(runTimeImports).filter(({ local }) => !local);
}

function findCycle(file, path, cleared) {
  if (path.includes(file)) return [...path.slice(path.indexOf(file)), file];
  if (cleared.has(file)) return undefined;
  for (const { to } of runTimeImports(file)) {
    const cycle = findCycle(to, [...path, file], cleared);
    if (cycle) return cycle;
  }
  cleared.add(file);
}

describe('the import graph', () => {
  test('is read from every form of import', () => {
    const source = [
      "import a, { type B,\n  c } from 'mixed';",
      "import type { D } from 'types';",
      "import { type E } from 'kept-by-the-compiler';",
      "import * as f from 'namespace';",
      "import 'effect';",
      "export * from 'all';",
      "export type { G } from 'exported-types';",
      "const h = await import('lazy');",
      "// import('comment')",
      "export const i = 'text';",
    ].join('\n');
    expect(importsOf(source).map(({ from, runs }) => (runs ? from : `(${from})`))).toEqual([
      'mixed',
      '(types)',
      'kept-by-the-compiler',
      'namespace',
      'effect',
      'all',
      '(exported-types)',
      'lazy',
    ]);
  });

  test('covers every folder that is built', () => {
    const { include } = JSON.parse(readFileSync(join(root, 'tsconfig.build.json'), 'utf8'));
    expect(Object.keys(mayImport).sort()).toEqual(include.sort());
    expect(edges.length).toBeGreaterThan(files.length);
  });

  test('points only downward', () => {
    const upward = edges.filter(
      ({ folder, to, local }) => local && ![folder, ...mayImport[folder]].includes(folderOf(to)),
    );
    expect(shown(upward)).toEqual([]);
  });

  test.each(Object.entries(layers))('points only downward inside %s/', (top, order) => {
    const layerOf = (file) => (file.split('/').length > 2 ? file.split('/')[1] : '.');
    const own = files.filter((file) => folderOf(file) === top);
    expect([...new Set(own.map(layerOf))].sort()).toEqual(order.toSorted());
    const rank = (file) => order.indexOf(layerOf(file));
    const upward = edges.filter(
      ({ file, folder, to, local }) =>
        local && folder === top && folderOf(to) === top && rank(to) < rank(file),
    );
    expect(shown(upward)).toEqual([]);
  });

  test('leaves it to the modes to ask for the mode', () => {
    const asks = /\b[sS]pec\.(mode|dimension)\b|\bmode [!=]== /;
    const others = files.filter((file) => !/^(steps\/modes|core|cli)\//.test(file));
    expect(others.filter((file) => asks.test(readFileSync(join(root, file), 'utf8')))).toEqual([]);
  });

  test('has no cycle at run time', () => {
    const cleared = new Set();
    for (const file of files) expect(findCycle(file, [], cleared)).toBeUndefined();
  });

  test('loads no package that users do not get', () => {
    const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
    const known = { ...manifest.dependencies, ...manifest.imports };
    const missing = edges.filter(
      ({ to, local, runs }) => runs && !local && !isBuiltin(to) && !(to in known),
    );
    expect(shown(missing)).toEqual([]);
  });

  test('keeps core pure', () => {
    const impure = edges.filter(
      ({ folder, to, local }) => folder === 'core' && !local && to !== 'zod',
    );
    expect(shown(impure)).toEqual([]);
  });

  test('keeps Temporal out of everything below the activities', () => {
    const below = ['steps', ...plain, 'migrations'];
    const found = edges.filter(
      ({ folder, to }) => below.includes(folder) && to.startsWith('@temporalio/'),
    );
    expect(shown(found)).toEqual([]);
  });

  test('lets workflows load nothing but the workflow SDK', () => {
    const named = edges.filter(({ folder, local }) => folder === 'workflows' && !local);
    const found = [...named, ...loadedBy('workflows')].filter(
      ({ to }) => to !== '@temporalio/workflow',
    );
    expect(shown(found)).toEqual([]);
  });

  test('lets the client load no worker, database or parser', () => {
    const heavy = loadedBy('client').filter(({ to }) => !isBuiltin(to) && !clientPackages.test(to));
    expect(shown(heavy)).toEqual([]);
  });
});
