import { expect, test } from 'vitest';
import { processScene } from '../integration/faults/scene.js';
import { audit, numberedCsv } from '../support/audit.js';
import { temporalPage } from './temporal-page.js';

async function sceneWithUi() {
  const [scene, ui] = await Promise.all([processScene(), temporalPage()]);
  await scene.startWorker();
  return { ...scene, ui };
}

test('a pasted spec loads, and the run shows its labels, progress and result', async () => {
  const { ui, db, probes, taskQueue, write } = await sceneWithUi();
  const files = [write('day_1.csv', numberedCsv('monday', 2000))];
  const staging = probes.holdOnce('stage.started');
  await ui.startWorkflow('load-orders', taskQueue, { source: 'day_*.csv', table: 'orders' });

  await staging.reached;
  await ui.page.reload();
  await ui.openTab('User Metadata');
  await ui.shows(
    'Load into public.orders from day_*.csv (1 file)',
    'Staging: 0 of 1 partition, 0 rows',
  );
  await ui.screenshot('running');

  staging.release();
  await probes.waitFor('cleanUp.committed');
  await ui.page.reload();
  await ui.shows('Published 2,000 rows, with keys 1 to 2,000');
  await ui.openTab('Timeline');
  await ui.shows(
    'Completed',
    '"status": "published"',
    'Check the table and list the files',
    'Count day_1.csv',
    "Plan offsets from the table's highest key",
    'Stage day_1.csv',
    'Publish 2,000 rows',
    'Drop staging',
  );
  await ui.screenshot('temporal-ui');
  await audit(db, 'orders', files);
});

test('a mistyped spec fails without a retry, and the page says what to change', async () => {
  const { ui, client, taskQueue } = await sceneWithUi();
  await ui.startWorkflow('mistyped', taskQueue, { source: 'orders.csv', tabel: 'orders' });

  await ui.shows('Failed', 'INVALID_SPEC', 'table is required.');
  await ui.screenshot('mistyped');
  // The details are those of the moment when the page loaded.
  await ui.page.reload();
  await ui.openTab('User Metadata');
  await ui.shows('Current Details', 'table is required.', 'Did you mean');
  await ui.screenshot('mistyped-details');

  const { events } = await client.workflow.getHandle('mistyped').fetchHistory();
  const starts = events.flatMap((event) => event.activityTaskStartedEventAttributes ?? []);
  // The plan, and the step that records its failure.
  expect(starts.map(({ attempt }) => attempt)).toEqual([1, 1]);
});
