import { type Command, Option } from 'commander';
import { counted } from '../../core/text.js';
import type { RekeyOptions } from '../../steps/audit/rekey.js';
import { connectionOption } from '../options.js';
import type { Output } from '../output/output.js';
import { printable } from '../output/safe-text.js';

interface RekeyFlags extends RekeyOptions {
  connection: string;
}

export function addRekey(program: Command, output: Output): void {
  program
    .command('rekey')
    .description('Point facts at the versions that now hold at their asOf times')
    .argument('<table>', 'the table of facts')
    .option('--dry-run', 'count the rows that would move, and change nothing')
    .addOption(
      new Option(
        '--on-missing <action>',
        "for a time in no version, in place of the lookup's onMissing",
      ).choices(['fail', 'keep', 'null', 'unknown']),
    )
    .addOption(connectionOption())
    .addHelpText('after', '\nIt needs no worker.\n\nExample:\n  gapfree rekey sales --dry-run')
    .action((table: string, flags: RekeyFlags) => rekey(table, flags, output));
}

async function rekey(table: string, flags: RekeyFlags, output: Output): Promise<void> {
  const { rekeyTable } = await import('../../steps/audit/rekey.js');
  const { withLedger } = await import('../ledger.js');
  const { Servers } = await import('../servers.js');
  const url = await new Servers(output).databaseUrl(flags.connection);
  const result = await withLedger(url, (db) => rekeyTable(db, table, flags));
  const name = printable(result.table);
  const lines = result.lookups.map(
    ({ column, moved, missing }) =>
      `  ${printable(column)}: ${counted(moved, 'row')} ${result.dryRun ? 'would move' : 'moved'}` +
      (missing > 0 ? `, and ${counted(missing, 'row')} had no version` : ''),
  );
  const title = result.dryRun ? `Dry run of ${name}. Nothing was changed.` : `Rekeyed ${name}.`;
  output.result(result, [title, ...lines].join('\n'));
  for (const warning of result.warnings) output.warn(warning);
}
