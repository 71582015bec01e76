import { type Command, InvalidArgumentError } from 'commander';
import { parseDuration } from '../../core/duration.js';
import { GapfreeError } from '../../core/errors.js';
import { connectionOption } from '../options.js';
import type { Output } from '../output/output.js';
import { tablesText } from '../status/tables-text.js';

interface TablesFlags {
  connection: string;
  maxAge?: number;
  published?: boolean;
}

const epilogue = `
With --max-age, exits with 1 unless every table is ok.

Examples:
  gapfree tables
  gapfree tables --max-age 26h
  gapfree tables dw.sales dw.customers --max-age 8d --published --json`;

export function addTables(program: Command, output: Output): void {
  program
    .command('tables')
    .description('Say whether every table is fresh, and what failed')
    .argument('[table...]', 'name or schema.name (default: every table)')
    .option('--max-age <duration>', 'the longest time since a success, such as 26h', milliseconds)
    .option('--published', 'for --max-age, a load that found nothing new does not count')
    .addOption(connectionOption())
    .addHelpText('after', epilogue)
    .action((names: string[], flags: TablesFlags) => tables(names, flags, output));
}

function milliseconds(text: string): number {
  const ms = parseDuration(text);
  if (!ms) throw new InvalidArgumentError('It must be a duration such as 90m, 26h or 8d.');
  return ms;
}

async function tables(names: string[], flags: TablesFlags, output: Output): Promise<void> {
  const { connection, maxAge: maxAgeMs, published } = flags;
  if (published && !maxAgeMs) {
    throw new GapfreeError('INVALID_USAGE', '--published needs --max-age, such as --max-age 26h.');
  }
  const { checkTables } = await import('../../steps/audit/check-tables.js');
  const { withLedger } = await import('../ledger.js');
  const { Servers } = await import('../servers.js');
  const url = await new Servers(output).databaseUrl(connection);
  const check = await withLedger(url, (db) => checkTables(db, { names, maxAgeMs, published }));
  output.result(check, tablesText(check));
  if (maxAgeMs && !check.ok) await output.exit(1);
}
