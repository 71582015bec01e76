import type { Command } from 'commander';
import type { LoadHandle } from '../../client/load-handle.js';
import { GapfreeError } from '../../core/errors.js';
import { formatTableName } from '../../core/table-name.js';
import { connectionOption, positiveInteger } from '../options.js';
import type { Output } from '../output/output.js';
import { loadStatus } from '../status/load-status.js';
import { detailText, listText } from '../status/status-text.js';

interface StatusFlags {
  connection: string;
  limit: number;
  table?: string;
  failed?: boolean;
}

const epilogue = `
Examples:
  gapfree status
  gapfree status --table orders --failed
  gapfree status 3f2a9c1e --json`;

export function addStatus(program: Command, output: Output): void {
  program
    .command('status')
    .description('List recent loads, or show one load or pipeline')
    .argument('[load]', 'a load id, the start of one, or the workflow id of a load or a pipeline')
    .option('--limit <count>', 'how many loads to list', positiveInteger, 20)
    .option('--table <name>', 'list only the loads of this table')
    .option('--failed', 'list only the loads that failed, and why')
    .addOption(connectionOption())
    .addHelpText('after', epilogue)
    .action((id: string | undefined, flags: StatusFlags) => status(id, flags, output));
}

async function status(id: string | undefined, flags: StatusFlags, output: Output): Promise<void> {
  if (id !== undefined && (flags.table !== undefined || flags.failed)) {
    throw new GapfreeError('INVALID_USAGE', '--table and --failed choose from the list of loads.', {
      remedy: 'Leave out either them or the load.',
    });
  }
  const { resolveTableName } = await import('../../warehouse/target/resolve-name.js');
  const { findLoad, recentLoads } = await import('../../warehouse/ledger/find-loads.js');
  const { withLedger } = await import('../ledger.js');
  const { Servers } = await import('../servers.js');
  const { WorkflowFinder } = await import('../workflow-finder.js');
  const servers = new Servers(output);
  const finder = new WorkflowFinder(servers);

  await withLedger(await servers.databaseUrl(flags.connection), async (db) => {
    if (id === undefined) {
      const named = flags.table === undefined ? undefined : await resolveTableName(db, flags.table);
      const filter = { table: named && formatTableName(named), failed: flags.failed };
      const records = await recentLoads(db, flags.limit, filter);
      const loads = await Promise.all(records.map((record) => loadStatus(record, finder)));
      output.result({ loads }, listText(loads, filter));
    } else {
      const record = await findLoad(db, id).catch((error) => finder.findUnrecorded(id, error));
      const ui = (await servers.runningTemporal())?.ui;
      if ('loadId' in record) {
        const load = await loadStatus(record, finder);
        return output.result(load, detailText(load, ui));
      }
      if (record.noun === 'load') throw notPlanned(record);
      const { pipelineStatus, pipelineText } = await import('../pipeline/pipeline-status.js');
      const pipeline = await pipelineStatus(record, db, finder);
      output.result(pipeline, pipelineText(pipeline, ui));
    }
  });
}

function notPlanned({ workflowId }: LoadHandle): GapfreeError {
  return new GapfreeError(
    'LOAD_NOT_FOUND',
    `The workflow ${workflowId} is open, but this ledger has no plan of it yet.`,
    {
      remedy:
        'Check that a worker polls its queue, and check --connection. `gapfree cancel` takes its id.',
    },
  );
}
