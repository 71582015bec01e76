import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A temporary GAPFREE_HOME. Its servers and files go with `remove`, or when this process dies. */
export function temporaryHome() {
  const home = mkdtempSync(join(tmpdir(), 'gapfree-test-'));
  const reaper = spawn(process.execPath, ['--import', 'tsx', 'stack-reaper.ts', home], {
    cwd: fileURLToPath(new URL('.', import.meta.url)),
    detached: true,
    stdio: ['pipe', 'ignore', 'inherit'],
  });
  const exited = once(reaper, 'exit');
  async function remove() {
    reaper.stdin.end();
    const [code] = await exited;
    if (code !== 0) throw new Error(`The test stack in ${home} could not be removed.`);
  }
  return { home, remove };
}
