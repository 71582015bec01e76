import { mkdirSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { type Log, run } from './commands.js';
import { withLock } from './lock.js';
import { cacheFolder } from './programs.js';

// The SDK downloads only in order to start a server, and claims the process's one runtime to do
// it. So that happens in a process of its own.
const startAndStop = `
  const [testing, downloadDir] = process.argv.slice(1);
  require(testing)
    .TestWorkflowEnvironment.createLocal({
      server: { ip: '127.0.0.1', executable: { type: 'cached-download', downloadDir } },
    })
    .then((environment) => environment.teardown())
    .catch((error) => {
      console.error(error.message);
      process.exit(1);
    });
`;

/** The Temporal CLI that the SDK downloads for its own tests. */
export async function downloadTemporal(log: Log): Promise<string> {
  const folder = join(cacheFolder(), 'temporal-download');
  mkdirSync(folder, { recursive: true });
  return withLock(`${folder}.lock`, async () => {
    if (!downloadedInto(folder)) {
      log(`Downloading the Temporal CLI into ${folder}`);
      const testing = createRequire(import.meta.url).resolve('@temporalio/testing');
      await run({ program: process.execPath, args: ['--eval', startAndStop, testing, folder] });
    }
    const name = downloadedInto(folder);
    if (!name) throw new Error(`The Temporal SDK left no program in ${folder}.`);
    return join(folder, name);
  });
}

function downloadedInto(folder: string): string | undefined {
  return readdirSync(folder).find((name) => /^temporal-.*\d$/.test(name));
}
