import type { Command } from 'commander';
import { counted } from '../../core/text.js';
import { connectionOption } from '../options.js';
import type { Output } from '../output/output.js';
import { printable } from '../output/safe-text.js';

interface UndoFlags {
  connection: string;
  keyReuse?: boolean;
}

export function addUndo(program: Command, output: Output): void {
  program
    .command('undo')
    .description("Take back a table's latest append, and forget its files")
    .argument('<load>', 'a load id, the start of one, or a workflow id')
    .option('--key-reuse', 'delete the rows even if facts hold their keys')
    .addOption(connectionOption())
    .addHelpText('after', '\nIt needs no worker.\n\nExample:\n  gapfree undo 3f2a9c1e')
    .action((id: string, flags: UndoFlags) => undo(id, flags, output));
}

async function undo(id: string, flags: UndoFlags, output: Output): Promise<void> {
  const { undoLoad } = await import('../../steps/audit/undo.js');
  const { withLedger } = await import('../ledger.js');
  const { Servers } = await import('../servers.js');
  const url = await new Servers(output).databaseUrl(flags.connection);
  const result = await withLedger(url, (db) => undoLoad(db, id, { reuse: flags.keyReuse }));
  const { loadId, table, rowsRemoved, filesForgotten } = result;
  output.result(
    result,
    result.undone
      ? `Undid load ${loadId}: deleted ${counted(rowsRemoved, 'row')} from ${printable(table)}, ` +
          `and forgot ${counted(filesForgotten, 'file')}.`
      : `Load ${loadId} had already been undone.`,
  );
  for (const warning of result.warnings) output.warn(warning);
}
