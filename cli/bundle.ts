import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

export type BundleName = 'cli' | 'workflow-thread';

/** A bundle is one function of these. A script cannot `import()`, so it borrows ours. */
export const bundleParameters = 'module, require, bundleUrl, importModule';

export interface Bundle<Exports> {
  exports: Exports;
  script: Script;
  cachePath: string;
}

/** Runs a file of scripts/bundle-cli.ts. */
export function loadBundle<Exports>(name: BundleName): Bundle<Exports> {
  const url = new URL(`../bundles/${name}.cjs`, import.meta.url);
  const filename = fileURLToPath(url);
  // Compiled code is safe only in the kind of Node that made it. Any other compiles afresh.
  const cachePath = `${filename}.${process.version}-${process.platform}-${process.arch}.cache`;
  const cachedData = existsSync(cachePath) ? readFileSync(cachePath) : undefined;
  const script = new Script(readFileSync(filename).toString(), { filename, cachedData });
  const module = { exports: {} as Exports };
  script.runInThisContext()(module, createRequire(url), url.href, (path: string) => import(path));
  return { exports: module.exports, script, cachePath };
}
