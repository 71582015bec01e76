import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { GapfreeError } from '../core/errors.js';
import { addCancel } from './commands/cancel.js';
import { addCursor } from './commands/cursor.js';
import { addDown } from './commands/down.js';
import { addLoad } from './commands/load.js';
import { addMigrate } from './commands/migrate.js';
import { addRejects } from './commands/rejects.js';
import { addRekey } from './commands/rekey.js';
import { addSchedule } from './commands/schedule.js';
import { addStatus } from './commands/status.js';
import { addTables } from './commands/tables.js';
import { addTrace } from './commands/trace.js';
import { addUndo } from './commands/undo.js';
import { addUp } from './commands/up.js';
import { addVerify } from './commands/verify.js';
import { addWorker } from './commands/worker.js';
import type { Output } from './output/output.js';

/** Each imports what is slow to load only when it runs, so that `--help` answers at once. */
const commands = [
  addLoad,
  addStatus,
  addTables,
  addCancel,
  addUndo,
  addRekey,
  addCursor,
  addRejects,
  addVerify,
  addTrace,
  addSchedule,
  addWorker,
  addMigrate,
  addUp,
  addDown,
];

const epilogue = `
Examples:
  gapfree load data/articles.csv --table articles
  gapfree status
  gapfree load --help

Settings:
  DATABASE_URL      The warehouse. Unset: a local PostgreSQL is started
  TEMPORAL_ADDRESS  Temporal. Unset: a local one is started
  GAPFREE_HOME      Where those two keep their data (default: .gapfree)

Exit codes: 0 done, 1 failed, 2 wrong usage, spec or setting.`;

export function createProgram(output: Output): Command {
  const program = new Command('gapfree')
    .description('Loads files and queries into PostgreSQL with unique, gap-free surrogate keys.')
    .option('--json', 'print the result or the error as JSON, alone on standard output')
    .option('-V, --version', 'print the version')
    .on('option:version', () => {
      const { version } = createRequire(import.meta.url)('#package');
      output.result({ version }, version);
      throw new CommanderError(0, 'commander.version', version);
    })
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: () => {} })
    .exitOverride()
    .addHelpText('after', epilogue);
  for (const add of commands) add(program, output);
  return program;
}

export function usageError({ code, message }: CommanderError): GapfreeError {
  const problem = code === 'commander.help' ? 'Name a command.' : message.replace(/^error: /, '');
  return new GapfreeError('INVALID_USAGE', problem[0].toUpperCase() + problem.slice(1), {
    remedy: '`gapfree --help` lists the commands, and `gapfree COMMAND --help` their flags.',
  });
}
