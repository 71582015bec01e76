import { readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { type AppendLoad, appending } from './append.js';
import type { Kind } from './kind.js';

const plain = appending({ name: 'moved' });

/**
 * Every load also names two shared files. Between waves their folder is renamed, and each may be
 * gzipped or unpacked. Rows name their first file, so the audit of an append sees any second load.
 */
export const movedFiles: Kind = {
  name: 'moved',
  weight: 1,
  generate(random, table) {
    let scenario = plain.generate(random, table);
    while (scenario.waves.length < 2) scenario = plain.generate(random, table);
    const { files, waves } = scenario;
    const shared = [0, 1].map((at) => {
      const path = `${table}/shared-${at}`;
      const rows = ['1', '2', '3'].map((line): [string, string, string] => [path, line, 'moved']);
      files.set(`${table}/drop-0/${at}.csv`, `file,line,note\n${rows.join('\n')}\n`);
      return { path, rows };
    });
    const names = waves.map((_, wave) =>
      shared.map((_, at) => `${at}.csv${wave > 0 && random.chance(0.5) ? '.gz' : ''}`),
    );
    for (const [wave, loads] of waves.entries()) {
      for (const load of loads as AppendLoad[]) {
        const source = [...load.sources.map(({ path }) => path), `${table}/drop-${wave}`];
        load.spec = { ...load.spec, source };
        load.sources = [...load.sources, ...shared];
      }
    }

    function beforeWave(wave: number, folder: string): void {
      if (wave === 0) return;
      const drop = join(folder, table, `drop-${wave}`);
      renameSync(join(folder, table, `drop-${wave - 1}`), drop);
      for (const [at, name] of names[wave].entries()) {
        const [from, to] = [join(drop, names[wave - 1][at]), join(drop, name)];
        if (from === to) continue;
        const second = Number(statSync(from, { bigint: true }).mtimeMs / 1000n);
        writeFileSync(to, (to.endsWith('.gz') ? gzipSync : gunzipSync)(readFileSync(from)));
        utimesSync(to, second, second);
        rmSync(from);
      }
    }
    return { ...scenario, beforeWave };
  },
};
