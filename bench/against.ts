import { basename, resolve } from 'node:path';
import { cliPath } from './commands.js';
import type { Entrant } from './scenario.js';
import type { Command } from './timed-run.js';

/** The entrants that run gapfree, each after a twin that runs the build in another checkout. */
export function against(checkout: string, entrants: Entrant[]): Entrant[] {
  const theirs = resolve(checkout, 'dist/cli/main.js');
  return entrants
    .filter(({ command }) => command.args.includes(cliPath))
    .flatMap((entrant) => [
      { ...runBy(theirs, entrant), name: `${entrant.name} (${basename(resolve(checkout))})` },
      runBy(cliPath, entrant),
    ]);
}

/** Each build gets a ledger of its own version. */
function runBy(cli: string, { setUp = [], command, ...entrant }: Entrant): Entrant {
  const swapped = (given: Command): Command => ({
    ...given,
    args: given.args.map((arg) => (arg === cliPath ? cli : arg)),
  });
  return {
    ...entrant,
    setUp: [
      'DROP SCHEMA IF EXISTS gapfree CASCADE',
      { program: process.execPath, args: [cli, 'migrate'] },
      ...setUp.map((step) => (typeof step === 'string' ? step : swapped(step))),
    ],
    command: swapped(command),
  };
}
