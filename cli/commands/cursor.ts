import type { Command } from 'commander';
import type { ShownCursor } from '../../steps/audit/cursor.js';
import type { Database } from '../../warehouse/database.js';
import { connectionOption } from '../options.js';
import { aligned, time } from '../output/format.js';
import type { Output } from '../output/output.js';
import { printable } from '../output/safe-text.js';

interface CursorFlags {
  connection: string;
  name?: string;
  to?: string;
}

const epilogue = `
They need no worker.

Examples:
  gapfree cursor show orders
  gapfree cursor reset orders --to 2031-03-01`;

export function addCursor(program: Command, output: Output): void {
  const cursor = program
    .command('cursor')
    .description('Show or move the cursors that say which rows of a query a table has')
    .addHelpText('after', epilogue);
  const subcommand = (verb: string, description: string): Command =>
    cursor
      .command(verb)
      .description(description)
      .argument('<table>', 'the table that is loaded')
      .option('--name <name>', "which of the table's cursors")
      .addOption(connectionOption());

  subcommand('show', "Show where a table's cursors stand").action(
    (table: string, flags: CursorFlags) => show(table, flags, output),
  );
  subcommand('reset', 'Make the next load read rows again; an append adds them again')
    .option('--to <value>', 'the first value to read (default: the beginning)')
    .action((table: string, flags: CursorFlags) => reset(table, flags, output));
}

async function show(table: string, flags: CursorFlags, output: Output): Promise<void> {
  const { showCursors } = await import('../../steps/audit/cursor.js');
  const result = await inWarehouse(flags, output, (db) => showCursors(db, table, flags));
  const header = ['Name', 'Connection', 'Column', 'Position', 'Moved (UTC)', 'By'];
  output.result(
    result,
    result.cursors.length > 0
      ? aligned([header, ...result.cursors.map(cellsOf)])
      : `${printable(result.table)} has no cursor.`,
  );
  for (const warning of result.warnings) output.warn(warning);
}

function cellsOf(cursor: ShownCursor): string[] {
  const { name, connection, column, position, pending, movedAt, loadId } = cursor;
  const waiting = pending ? ` (${pending} once open transactions end)` : '';
  return [
    name,
    connection ?? '',
    column ?? '',
    (position ?? 'the beginning') + waiting,
    time(movedAt),
    loadId ? `load ${loadId.slice(0, 8)}` : 'a reset',
  ];
}

async function reset(table: string, flags: CursorFlags, output: Output): Promise<void> {
  const { resetCursor } = await import('../../steps/audit/cursor.js');
  const result = await inWarehouse(flags, output, (db) => resetCursor(db, table, flags));
  const { name, from, to } = result;
  output.result(
    result,
    printable(
      `Moved the cursor "${name}" of ${result.table} from ${from ?? 'the beginning'} to ${to ?? 'the beginning'}. ` +
        'The next load reads every row from there on.',
    ),
  );
  for (const warning of result.warnings) output.warn(warning);
}

async function inWarehouse<T>(
  { connection }: CursorFlags,
  output: Output,
  work: (db: Database) => Promise<T>,
): Promise<T> {
  const { withLedger } = await import('../ledger.js');
  const { Servers } = await import('../servers.js');
  return withLedger(await new Servers(output).databaseUrl(connection), work);
}
