import { mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { tableAttribute } from '../core/names.js';
import { type Command, type Log, serverEnvironment } from './commands.js';
import { loopback } from './ports.js';
import { findProgram } from './programs.js';
import type { Server } from './server.js';
import type { ServerRecord } from './server-record.js';
import { downloadTemporal } from './temporal-download.js';

export const temporal: Server = {
  name: 'temporal',
  title: 'Temporal',
  usualPorts: [7233, 8233],
  prepare,
  // It prints its addresses once it serves. A probe of the port could reach somebody else's.
  isReady: (_home, { ports: [, uiPort] }, output) =>
    new RegExp(`UI: +http://\\S+:${uiPort}\\b`).test(output),
  passingFailure: /already in use/,
  stopSignals: ['SIGTERM', 'SIGKILL'],
};

export function temporalUrls({ ports: [port, uiPort] }: ServerRecord): {
  temporalAddress: string;
  temporalUi: string;
} {
  return { temporalAddress: `${loopback}:${port}`, temporalUi: `http://${loopback}:${uiPort}` };
}

/** The path of the `temporal` command, which is installed if it is missing. */
export function findTemporal(log: Log): Promise<string> {
  return findProgram(
    {
      name: 'temporal',
      folders: [join(homedir(), '.temporalio/bin')],
      condaPackage: 'temporalio-cli',
      download: downloadTemporal,
      remedy: [
        'Install the Temporal CLI:',
        '  macOS:  brew install temporal',
        '  Linux:  unpack a release of https://github.com/temporalio/cli into a folder on PATH',
        'Or install micromamba, which gapfree will use. Or set TEMPORAL_ADDRESS to your own server.',
      ].join('\n'),
    },
    log,
  );
}

async function prepare(home: string, log: Log): Promise<(ports: number[]) => Command> {
  const program = await findTemporal(log);
  const folder = join(home, 'temporal');
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  return ([port, uiPort]) => ({
    program,
    args: [
      'server',
      'start-dev',
      `--ip=${loopback}`,
      `--port=${port}`,
      `--ui-port=${uiPort}`,
      `--db-filename=${join(folder, 'temporal.db')}`,
      `--search-attribute=${tableAttribute}=Keyword`,
      // By default it reads its task queue only 20 times a second, and each step takes two turns.
      '--dynamic-config-value=history.transferProcessorMaxPollRPS=2000',
    ],
    env: serverEnvironment({ TEMPORAL_VERSION_CHECK_DISABLED: '1' }),
  });
}
