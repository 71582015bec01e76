// Finding, reading and compiling a thousand modules takes longer than a small load does. So the
// command and its threads each run from one file. The library's entry points use none of this.
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { type BuildOptions, build, type Plugin } from 'esbuild';
import { type BundleName, bundleParameters, type loadBundle } from '../cli/bundle.js';

/** Large and seldom needed, or bound to their own files. */
const external = ['@aws-sdk/client-s3', 'knex', 'mysql2', 'piscina', 'pg-native', 'ssh2'];
/** Temporal loads these only to bundle workflows, and ours are bundled already. */
const neverLoaded = ['webpack', 'memfs', 'unionfs'];

const sdk = dirname(createRequire(import.meta.url).resolve('@temporalio/worker'));
const inSdk = (file: string): string => JSON.stringify(join(sdk, file));
const earlyThread = fileURLToPath(new URL('../dist/cli/early-thread.js', import.meta.url));
const installedSdk = `require('node:module').createRequire(require.resolve('@temporalio/worker'))`;
const grpcFolder = `require('node:path').dirname(${installedSdk}.resolve('@grpc/grpc-js'))`;

/** By the end of a module's path: code that would not work from a bundle, and what takes its place. */
const patches: Record<string, [from: string | RegExp, to: string]> = {
  'cli/user-module.js': ['import(pathToFileURL', 'importModule(pathToFileURL'],
  // The next four find files that stay in the installed packages.
  'core-bridge/index.js': [
    "require('./common')",
    `require('node:module').createRequire(${installedSdk}.resolve('@temporalio/core-bridge'))('./common')`,
  ],
  'source-map/lib/read-wasm.js': [
    '__dirname',
    `path.dirname(${installedSdk}.resolve('source-map/lib/read-wasm.js'))`,
  ],
  // Reached if Temporal's DNS record asks for weighted load balancing.
  'grpc-js/build/src/orca.js': [/__dirname/g, grpcFolder],
  'worker/lib/worker.js': [
    "require.resolve('./workflow-log-interceptor')",
    `${installedSdk}.resolve('./workflow-log-interceptor')`,
  ],
  // The workflow thread has a bundle of its own, and is started early.
  'worker/lib/workflow/threaded-vm.js': [
    "new node_worker_threads_1.Worker(require.resolve('./workflow-worker-thread'))",
    `require(${JSON.stringify(earlyThread)}).takeWorkflowThread()`,
  ],
};

const patching: Plugin = {
  name: 'patches',
  setup(builder) {
    for (const [file, [from, to]] of Object.entries(patches)) {
      builder.onLoad({ filter: new RegExp(`/${file}$`) }, async ({ path }) => {
        const original = await readFile(path, 'utf8');
        const contents = original.replace(from, to);
        if (contents === original) throw new Error(`${path} no longer holds ${from}.`);
        return { contents };
      });
    }
  },
};

/** `warm` loads what a run would, so that V8 has compiled it when its code is saved. */
const entries: Record<BundleName, string> = {
  cli: `
    exports.run = require('./cli/run.js').run;
    exports.warm = () => {
      require('./cli/load/resolve-spec.js');
      require('./cli/load/spec-file.js');
      require('./cli/load/run-load.js');
      require('./workers/runtime.js');
      require('./workers/worker.js');
    };`,
  'workflow-thread': `
    exports.run = () => {
      require('@temporalio/proto');
      require('@temporalio/common/internal/internal-non-workflow');
      // Native code waits for the worker: until then, the process may exit at any moment.
      const { parentPort } = require('node:worker_threads');
      parentPort.once('message', (first) => {
        require(${inSdk('workflow/workflow-worker-thread.js')});
        parentPort.emit('message', first);
      });
    };
    exports.warm = () => require(${inSdk('workflow/reusable-vm.js')});`,
};

export async function bundleCli(dist: string): Promise<void> {
  const folder = join(dist, 'bundles');
  const inputs: string[] = [];
  const bundle = async (file: string, options: BuildOptions): Promise<void> => {
    const { metafile } = await build({
      bundle: true,
      platform: 'node',
      target: 'node20',
      minifyWhitespace: true,
      lineLimit: 200,
      legalComments: 'none',
      logLevel: 'error',
      outfile: join(folder, file),
      external: [...external, ...neverLoaded],
      ...options,
      metafile: true,
    });
    inputs.push(...Object.keys(metafile.inputs));
  };

  const built: { loadBundle: typeof loadBundle } = await import(
    pathToFileURL(join(dist, 'cli/bundle.js')).href
  );
  for (const name of Object.keys(entries) as BundleName[]) {
    await bundle(`${name}.cjs`, {
      stdin: { contents: entries[name], resolveDir: dist },
      format: 'cjs',
      banner: { js: `(function (${bundleParameters}) { 'use strict'; const { exports } = module;` },
      footer: { js: '})' },
      define: { 'import.meta.url': 'bundleUrl' },
      supported: { 'dynamic-import': false },
      plugins: [patching],
    });
    const { exports, script, cachePath } = built.loadBundle<{ warm(): void }>(name);
    exports.warm();
    await writeFile(cachePath, script.createCachedData());
  }
  await bundle('scan-thread.js', {
    entryPoints: [join(dist, 'steps/read/thread.js')],
    format: 'esm',
    packages: 'external',
    splitting: true,
    outfile: undefined,
    outdir: folder,
    entryNames: 'scan-thread',
  });
  await writeFile(join(folder, 'LICENSES.txt'), await licensesOf(inputs));
}

async function licensesOf(inputs: string[]): Promise<string> {
  const folders = inputs.flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const notices = [...new Set(folders)].sort().map(async (folder) => {
    const { name, version, license } = JSON.parse(
      await readFile(join(folder, 'package.json'), 'utf8'),
    );
    const files = (await readdir(folder)).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    const texts = await Promise.all(files.map((file) => readFile(join(folder, file), 'utf8')));
    return [`${name} ${version} (${license})`, ...texts].join('\n\n');
  });
  return (await Promise.all(notices)).join('\n\n-----\n\n');
}
