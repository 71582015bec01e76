import { randomUUID } from 'node:crypto';
import { Client } from '@temporalio/client';
import { expect, test, vi } from 'vitest';
import { tableAttribute } from '../../../core/names.js';
import { ledgerUp, tableGauges } from '../../../workers/table-gauges.js';
import { failureOf, resultOf } from '../../support/outcome.js';
import { startPipeline } from '../../support/pipelines.js';
import { runCli } from '../../support/run-cli.js';
import { deployment, freeAddress } from './deployment.js';

const inline = (table) => ({ source: { rows: [{ n: 1 }, { n: 2 }] }, table });
const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 100 });

test("the commands and a restarted worker's metrics tell of the night's loads", async () => {
  const { db, client, start, runWorker, settings } = await deployment();
  const address = await freeAddress();
  const env = { GAPFREE_METRICS_ADDRESS: address, GAPFREE_CONNECTION_GONE: `${db.url}_gone` };
  async function gauge(name, label) {
    const lines = (await (await fetch(`http://${address}/metrics`)).text()).split('\n');
    const line = lines.find((line) => line.startsWith(`${name}{`) && line.includes(`="${label}"`));
    return line && Number(line.split(' ').at(-1));
  }

  const first = await runWorker([], env);
  const place = { client, taskQueue: settings.GAPFREE_TASK_QUEUE };
  await resultOf(await startPipeline(place, { atomic: true, loads: [inline('good')] }));
  await eventually(async () =>
    expect(await gauge('gapfree_rows_published_total', 'publishTogether')).toBe(2),
  );
  await failureOf(await start({ source: 'none.csv', table: 'bad' }));
  await eventually(async () => expect(await gauge('gapfree_table_failed', 'public.bad')).toBe(1));
  expect((await first.stop()).code).toBe(0);

  await runWorker([], env);
  await eventually(async () => expect(await gauge(ledgerUp.name, 'default')).toBe(1));
  await eventually(async () => expect(await gauge(ledgerUp.name, 'gone')).toBe(0));
  const [[finished, failed]] =
    await db.rows(`select extract(epoch from max(last_success_at))::float8,
    extract(epoch from max(last_failed_at))::float8 from gapfree.table_status`);
  const gaugesOf = (table) => Promise.all(tableGauges.map(({ name }) => gauge(name, table)));
  const [then, failedThen] = [expect.closeTo(finished, 1), expect.closeTo(failed, 1)];
  expect(await gaugesOf('public.good')).toEqual([then, then, 0, 0, 2, 2, 0, expect.any(Number), 0]);
  expect(await gaugesOf('public.bad')).toEqual([0, 0, failedThen, 1, 0, 0, 0, 0, 0]);

  const gapfree = (line) => runCli(line.split(' '), { env: settings });
  expect(await gapfree('tables')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/public\.bad +failed.*NO_FILES.*2 tables: 1 ok, 1 failed/s),
  });
  expect(await gapfree('tables good --max-age 26h --json')).toMatchObject({
    code: 0,
    json: { ok: true, tables: [{ table: 'public.good', lastPublished: { rowsInserted: 2 } }] },
  });
  expect(await gapfree('tables good --max-age 1ms --json')).toMatchObject({
    code: 1,
    json: { ok: false, tables: [{ status: 'stale' }] },
  });
  expect((await gapfree('status --table good --json')).json.loads).toMatchObject([
    { state: 'published' },
  ]);
  const { stdout } = await gapfree('status --failed');
  expect(stdout).toMatch(/public\.bad.*none\.csv/s);
  expect(stdout).not.toContain('public.good');

  await db.query('alter table good rename to better');
  await resultOf(await start(inline('better')));
  const success = tableGauges[0].name;
  await eventually(async () => expect(await gauge(success, 'public.good')).toBeNaN());
});

test.each([
  ['Keyword', 2, 3],
  ['Int', 3, 0],
  ['missing', undefined, 0],
])('loads run in a namespace whose attribute for their table is %s', async (_, type, found) => {
  const { client: usual, runWorker, settings } = await deployment();
  const { connection } = usual;
  const namespace = `test-${randomUUID()}`;
  const workflowExecutionRetentionPeriod = { seconds: 86_400 };
  await connection.workflowService.registerNamespace({
    namespace,
    workflowExecutionRetentionPeriod,
  });
  if (type) {
    const searchAttributes = { [tableAttribute]: type };
    await eventually(() =>
      connection.operatorService.addSearchAttributes({ namespace, searchAttributes }),
    );
  }
  const client = new Client({ connection, namespace });
  await eventually(() => client.workflow.count(found ? `${tableAttribute} is null` : ''));
  await runWorker([], { TEMPORAL_NAMESPACE: namespace });
  const start = (spec) =>
    client.workflow.start('gapfreeLoad', {
      taskQueue: settings.GAPFREE_TASK_QUEUE,
      workflowId: randomUUID(),
      args: [spec],
    });

  await resultOf(await start(inline('other')));
  await resultOf(await start(inline('T')));
  expect((await failureOf(await start({ source: 'none.csv', table: 't' }))).code).toBe('NO_FILES');
  expect((await failureOf(await start({ table: 't' }))).code).toBe('INVALID_SPEC');
  await eventually(async () => {
    const tables = [];
    for await (const { searchAttributes } of client.workflow.list()) {
      tables.push(searchAttributes[tableAttribute]?.[0]);
    }
    expect(tables).toHaveLength(4);
    expect(tables.filter((table) => table === 'public.t')).toHaveLength(found);
  });
});
