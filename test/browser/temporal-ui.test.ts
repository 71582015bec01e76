import { expect, test } from 'vitest';
import { pipelineWorkflowType, tableAttribute } from '../../core/names.js';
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

test("a search finds one table's loads, the failed one too", async () => {
  const { ui, client, start, write } = await sceneWithUi();
  write('a.csv', numberedCsv('a', 2));
  const [loaded, failed, other] = await Promise.all([
    start({ source: 'a.csv', table: 'Invoices' }),
    start({ source: 'none.csv', table: 'invoices' }),
    start({ source: 'a.csv', table: 'receipts' }),
  ]);
  await Promise.allSettled([loaded, failed, other].map((handle) => handle.result()));
  const indexed = () =>
    client.workflow.count(`${tableAttribute} in ("public.invoices", "public.receipts")`);
  await expect.poll(indexed, { timeout: 30_000 }).toMatchObject({ count: 3 });

  await ui.search(`${tableAttribute} = "public.invoices"`);
  await expect.poll(ui.visibleText, { timeout: 30_000 }).toMatch(/^2\s+Workflows/m);
  await ui.shows(loaded.workflowId, failed.workflowId);
  expect(await ui.visibleText()).not.toContain(other.workflowId);
  await ui.screenshot('search');
});

test("a pipeline's page shows each load's state", async () => {
  const { ui, client, probes, taskQueue, write } = await sceneWithUi();
  write('shops.csv', numberedCsv('shop', 3));
  write('sales.csv', numberedCsv('sale', 5));
  const loads = [
    { source: 'shops.csv', table: 'shops' },
    { source: 'sales.csv', table: 'sales' },
    { source: 'none.csv', table: 'sales' },
    { source: 'sales.csv', table: 'sales' },
  ];
  const publishing = probes.holdOnce('publish.beforeCommit');
  await ui.startWorkflow('nightly', taskQueue, { name: 'nightly', loads }, pipelineWorkflowType);
  const pipeline = client.workflow.getHandle('nightly');
  await publishing.reached;
  const second = async () => (await pipeline.query('progress')).loads[1].state;
  await expect.poll(second, { timeout: 30_000 }).toBe('staged');
  await ui.page.reload();
  await ui.openTab('User Metadata');
  await ui.shows(
    '0 of 4 loads done',
    'sales: Staged, and waiting for other loads',
    'sales: Waiting to start',
  );
  await ui.screenshot('pipeline-running');

  publishing.release();
  await expect(pipeline.result()).rejects.toThrow();
  await ui.page.reload();
  await ui.shows(
    'shops: Published 3 rows, with keys 1 to 3',
    'sales: Published 5 rows, with keys 1 to 5',
    'sales: Failed',
    'sales: Not started',
    '--allow-empty',
  );
  await ui.screenshot('pipeline');
});
