import { type Command, InvalidArgumentError } from 'commander';
import type { KeyOrigin } from '../../core/audit.js';
import { grouped } from '../../core/text.js';
import { connectionOption } from '../options.js';
import { aligned } from '../output/format.js';
import type { Output } from '../output/output.js';

interface TraceFlags {
  connection: string;
  key?: string;
}

export function addTrace(program: Command, output: Output): void {
  program
    .command('trace')
    .description('Show the load, file and row that a key came from')
    .argument('<table>', 'name or schema.name')
    .argument('<key>', 'a surrogate key', wholeNumber)
    .option('--key <column>', "the key's column (default: the one that the latest load used)")
    .addOption(connectionOption())
    .addHelpText('after', '\nExample:\n  gapfree trace articles 1000001')
    .action((table: string, key: bigint, flags: TraceFlags) => trace(table, key, flags, output));
}

async function trace(table: string, key: bigint, flags: TraceFlags, output: Output): Promise<void> {
  const { traceKey } = await import('../../steps/audit/trace.js');
  const { withLedger } = await import('../ledger.js');
  const { Servers } = await import('../servers.js');
  const url = await new Servers(output).databaseUrl(flags.connection);
  const origin = await withLedger(url, (db) => traceKey(db, { table, key: flags.key }, key));
  output.result(origin, originText(origin));
}

function originText(origin: KeyOrigin): string {
  const { pairedWith } = origin;
  return aligned([
    ['Key', `${origin.key} in ${origin.table}${origin.present ? '' : ' (since deleted)'}`],
    ['Load', origin.loadId],
    ...(origin.inferred ? [['Inferred', 'by a lookup, from this row']] : []),
    ['Published', origin.publishedAt],
    ['File', origin.file],
    ...(origin.loadedAs ? [['Loaded as', origin.loadedAs]] : []),
    ['Row', grouped(origin.row)],
    ...(pairedWith ? [['Paired with', `${pairedWith.file}, row ${grouped(pairedWith.row)}`]] : []),
  ]);
}

/** Also takes a key as `load` prints it, with commas. */
function wholeNumber(text: string): bigint {
  if (!/^-?(\d{1,30}|\d{1,3}(,\d{3}){1,9})$/.test(text)) {
    throw new InvalidArgumentError('It must be a whole number.');
  }
  return BigInt(text.replaceAll(',', ''));
}
