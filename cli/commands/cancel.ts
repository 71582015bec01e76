import type { Command } from 'commander';
import type { LoadHandle } from '../../client/load-handle.js';
import type { RunHandle } from '../../client/run-handle.js';
import { GapfreeError, messageOf } from '../../core/errors.js';
import type { LoadRecord } from '../../core/load-record.js';
import { connectionOption } from '../options.js';
import { resultText } from '../output/format.js';
import type { Output } from '../output/output.js';
import type { WorkflowFinder } from '../workflow-finder.js';

const epilogue = `
It needs no worker, so it also ends a load whose process was killed.

Example:
  gapfree cancel 3f2a9c1e`;

export function addCancel(program: Command, output: Output): void {
  program
    .command('cancel')
    .description('Cancel an open load or pipeline: nothing more is published')
    .argument('<load>', 'a load id, the start of one, or the workflow id of a load or a pipeline')
    .addOption(connectionOption())
    .addHelpText('after', epilogue)
    .action((id: string, flags: { connection: string }) => cancel(id, flags.connection, output));
}

async function cancel(id: string, connection: string, output: Output): Promise<void> {
  const { loadCancelled, nothingPublished } = await import('../../client/failures.js');
  const { findLoad } = await import('../../warehouse/ledger/find-loads.js');
  const { endLoad } = await import('../end-load.js');
  const { withLedger } = await import('../ledger.js');
  const { Servers } = await import('../servers.js');
  const { WorkflowFinder } = await import('../workflow-finder.js');
  const servers = new Servers(output);
  const finder = new WorkflowFinder(servers);

  await withLedger(await servers.databaseUrl(connection), async (db) => {
    const record = await findLoad(db, id).catch((error) => finder.findUnrecorded(id, error));
    if ('cancel' in record) {
      if (record.noun === 'load') return cancelUnplanned(record, output);
      return (await import('../pipeline/cancel-pipeline.js')).cancelPipeline(record, db, output);
    }
    const { loadId, state } = record;
    // Temporal first: a publish under way holds the ledger's row until it is told to stop.
    if (state === 'open') await cancelWorkflow(record, finder, output);
    const published = await endLoad(db, loadId, loadCancelled().with({ loadId }), output);
    if (published) {
      throw new GapfreeError('ALREADY_PUBLISHED', `It is too late to cancel load ${loadId}.`, {
        outcome: resultText(published),
        loadId,
      });
    }
    const cancelled = state === 'open';
    const done = cancelled ? `Cancelled load ${loadId}.` : `Load ${loadId} had already ended.`;
    output.result({ loadId, state: 'abandoned', cancelled }, `${done} ${nothingPublished}`);
  });
}

/** The ledger has no row to abandon, so the workflow can only be asked. */
async function cancelUnplanned(workflow: LoadHandle, output: Output): Promise<void> {
  await askToCancel(workflow, output);
  output.result(
    { loadId: null, state: 'open', cancelled: true },
    `Asked the workflow ${workflow.workflowId} to cancel. It ends when a worker takes it up.`,
  );
}

/** The ledger decides, so a Temporal that cannot be told is only worth a warning. */
async function cancelWorkflow(
  record: LoadRecord,
  finder: WorkflowFinder,
  output: Output,
): Promise<void> {
  try {
    const workflow = await finder.find(record.workflow);
    if (typeof workflow !== 'string') await askToCancel(workflow, output);
  } catch (error) {
    const reason = error instanceof GapfreeError ? error.problem : messageOf(error);
    output.warn(`The workflow was not told, but it can no longer publish. ${reason}`);
  }
}

async function askToCancel(workflow: RunHandle<unknown, unknown>, output: Output): Promise<void> {
  await workflow.cancel();
  if (await workflow.isPaused().catch(() => false)) {
    output.warn(`The workflow ${workflow.workflowId} is paused. It closes once it is unpaused.`);
  }
}
