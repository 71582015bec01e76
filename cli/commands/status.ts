import type { Command } from 'commander';
import type { LoadHandle } from '../../client/load-handle.js';
import { GapfreeError } from '../../core/errors.js';
import { connectionOption, positiveInteger } from '../options.js';
import type { Output } from '../output/output.js';
import { loadStatus } from '../status/load-status.js';
import { detailText, listText } from '../status/status-text.js';

interface StatusFlags {
  connection: string;
  limit: number;
}

const epilogue = `
Examples:
  gapfree status
  gapfree status 3f2a9c1e --json`;

export function addStatus(program: Command, output: Output): void {
  program
    .command('status')
    .description('List recent loads, or show one load or pipeline')
    .argument('[load]', 'a load id, the start of one, or the workflow id of a load or a pipeline')
    .option('--limit <count>', 'how many loads to list', positiveInteger, 20)
    .addOption(connectionOption())
    .addHelpText('after', epilogue)
    .action((id: string | undefined, flags: StatusFlags) => status(id, flags, output));
}

async function status(id: string | undefined, flags: StatusFlags, output: Output): Promise<void> {
  const { findLoad, recentLoads } = await import('../../warehouse/ledger/find-loads.js');
  const { withLedger } = await import('../ledger.js');
  const { Servers } = await import('../servers.js');
  const { WorkflowFinder } = await import('../workflow-finder.js');
  const servers = new Servers(output);
  const finder = new WorkflowFinder(servers);

  await withLedger(await servers.databaseUrl(flags.connection), async (db) => {
    if (id === undefined) {
      const records = await recentLoads(db, flags.limit);
      const loads = await Promise.all(records.map((record) => loadStatus(record, finder)));
      output.result({ loads }, listText(loads));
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
