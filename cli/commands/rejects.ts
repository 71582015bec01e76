import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import { GapfreeError, messageOf } from '../../core/errors.js';
import { counted } from '../../core/text.js';
import { connectionOption, positiveInteger } from '../options.js';
import type { Output } from '../output/output.js';

interface RejectsFlags {
  connection: string;
  limit: number;
  csv?: string;
}

const epilogue = `
Examples:
  gapfree rejects 3f2a9c1e
  gapfree rejects 3f2a9c1e --csv rejects.csv    # correct it, then load it`;

export function addRejects(program: Command, output: Output): void {
  program
    .command('rejects')
    .description('List the rows that a load set aside, or export them')
    .argument('<load>', 'a load id, the start of one, or a workflow id')
    .option('--limit <count>', 'how many rows to list', positiveInteger, 100)
    .option('--csv <file>', 'write them all to a new file that can be corrected and loaded')
    .addOption(connectionOption())
    .addHelpText('after', epilogue)
    .action((id: string, flags: RejectsFlags) => rejects(id, flags, output));
}

async function rejects(id: string, flags: RejectsFlags, output: Output): Promise<void> {
  const { findLoad } = await import('../../warehouse/ledger/find-loads.js');
  const { countRejects, streamRejects } = await import('../../warehouse/ledger/rejects.js');
  const { withLedger } = await import('../ledger.js');
  const { rejectsAsCsv } = await import('../rejects/export-csv.js');
  const { listAsJson, listAsText } = await import('../rejects/list.js');
  const { Servers } = await import('../servers.js');

  await withLedger(await new Servers(output).databaseUrl(flags.connection), async (db) => {
    const { loadId } = await findLoad(db, id);
    const total = await countRejects(db, loadId);
    if (flags.csv !== undefined) {
      await writeNewFile(
        flags.csv,
        rejectsAsCsv((whole) => streamRejects(db, loadId, { whole })),
      );
      const text = `Wrote ${counted(total, 'row')} to ${flags.csv}.`;
      return output.result({ loadId, total, file: flags.csv }, text);
    }
    await output.longResult((json) => {
      const records = streamRejects(db, loadId, { limit: flags.limit, whole: json });
      return (json ? listAsJson : listAsText)({ loadId, total, records });
    });
  });
}

/** An existing file may hold an hour of corrections. */
async function writeNewFile(file: string, text: AsyncIterable<string>): Promise<void> {
  await pipeline(text, createWriteStream(file, { flags: 'wx' })).catch((error: unknown) => {
    if (error instanceof GapfreeError) throw error;
    throw new GapfreeError('INVALID_USAGE', `The file cannot be written: ${messageOf(error)}`, {
      where: { file },
      remedy: 'Give --csv a file that does not exist yet, in a folder that you may write to.',
    });
  });
}
