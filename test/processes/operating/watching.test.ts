import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { metrics } from '../../../activities/metrics.js';
import { processScene } from '../../integration/faults/scene.js';
import { resultOf } from '../../support/outcome.js';
import { runCli } from '../../support/run-cli.js';
import { temporalTlsProxy } from '../../support/temporal-tls-proxy.js';
import { deployment, freeAddress } from './deployment.js';

test('a worker tells of its loads in its log, its metrics and its health', async () => {
  const { db, write, start, runWorker, administer } = await deployment();
  const [health, prometheus] = [await freeAddress(), await freeAddress()];
  const worker = await runWorker(['--log-format', 'json'], {
    GAPFREE_HEALTH_ADDRESS: health,
    GAPFREE_METRICS_ADDRESS: prometheus,
    GAPFREE_CONCURRENCY: '2',
  });
  // The first attempt to publish fails as a deadlock would.
  await db.query(`create table t (sk bigint primary key, tree text); create sequence tries;
    create function once() returns trigger language plpgsql as $$ begin
      if nextval('tries') = 1 then raise deadlock_detected; end if; return null; end $$;
    create trigger once before insert on t execute function once()`);
  for (const name of 'abcdef') write(`${name}.csv`, 'tree\nash\nelm\n');
  const { loadId, partitions } = await resultOf(
    await start({ source: '*.csv', table: 't', partitionBytes: 13, parallelism: 6 }),
  );
  expect(partitions).toBe(6);
  const pooled = `select count(*)::int from pg_stat_activity
    where datname = current_database() and application_name = 'gapfree'`;
  // Two steps, and the reading of the metrics by table.
  expect(await db.value(pooled)).toBeLessThanOrEqual(3);

  const page = await (await fetch(`http://${prometheus}/metrics`)).text();
  const sum = (name, label = '') =>
    page
      .split('\n')
      .filter((line) => line.startsWith(`${name}{`) && line.includes(label))
      .reduce((total, line) => total + Number(line.split(' ').at(-1)), 0);
  const { hookFailures: _withFirstHook, ...ofEveryLoad } = metrics;
  for (const { name } of Object.values(ofEveryLoad)) expect(page).toContain(`# TYPE ${name} `);
  expect(sum('gapfree_rows_staged_total')).toBe(12);
  expect(sum('gapfree_rows_published_total')).toBe(12);
  expect(sum('gapfree_bytes_staged_total')).toBe(6 * 13);
  expect(sum('gapfree_step_seconds_count', 'activityType="stage"')).toBe(6);
  expect(sum('gapfree_lock_wait_seconds_bucket', 'le="1800"')).toBe(2);
  expect(sum('gapfree_step_retries_total')).toBe(1);
  expect(sum('gapfree_step_failures_total', 'code="TABLE_BUSY"')).toBe(1);

  const ask = async (path) => {
    const response = await fetch(`http://${health}${path}`);
    return { status: response.status, ...(await response.json()) };
  };
  const well = { status: 200, ok: true, polling: true, temporal: true, database: true };
  expect(await ask('/health')).toEqual(well);
  await administer(`alter database ${db.name} allow_connections false`);
  await administer(`select pg_terminate_backend(pid, 5000) from pg_stat_activity
    where datname = '${db.name}' and application_name = 'gapfree'`);
  expect(await ask('/health')).toEqual({ ...well, status: 503, ok: false, database: false });
  expect(await ask('/live')).toEqual({ status: 200, ok: true });
  await administer(`alter database ${db.name} allow_connections true`);
  await vi.waitFor(async () => expect(await ask('/health')).toEqual(well), { timeout: 30_000 });

  const { code, stderr } = await worker.stop();
  expect(code).toBe(0);
  const lines = stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const steps = lines.filter(({ message }) => message === 'Step finished');
  expect(steps.map(({ step, outcome }) => `${step} ${outcome}`)).toEqual([
    'plan done',
    ...Array(6).fill('count done'),
    'allocate done',
    ...Array(6).fill('stage done'),
    'publish TABLE_BUSY',
    'publish done',
    'cleanUp done',
  ]);
  expect(steps.at(-2)).toMatchObject({ level: 'info', rows: 12, attempt: 2 });
  expect(lines.filter((line) => line.activityType && line.loadId !== loadId)).toEqual([]);
});

test('worker processes share the partitions of one load', async () => {
  const { db, write, start, startWorker, probes } = await processScene();
  const stagedBy = new Map();
  const workerNamed = (name) =>
    startWorker({
      concurrency: 1,
      probe(point, details) {
        if (point === 'stage.committed') stagedBy.set(details.partition, name);
        return probes.probe(point, details);
      },
    });
  await Promise.all([workerNamed('one'), workerNamed('two')]);
  for (const n of [1, 2, 3, 4]) write(`${n}.csv`, `n\n${n}\n`);

  const held = probes.holdOnce('stage.started');
  const handle = await start({ source: '*.csv', table: 't', partitionBytes: 4, parallelism: 4 });
  await probes.waitFor('stage.committed');
  held.release();
  await resultOf(handle);
  expect(stagedBy.size).toBe(4);
  expect(new Set(stagedBy.values()).size).toBe(2);
  expect(await db.value(`select string_agg(sk || ':' || n, ' ' order by sk) from t`)).toBe(
    '1:1 2:2 3:3 4:4',
  );
});

test("certificates and the API key reach both of Temporal's connections", async () => {
  const { folder, write, settings } = await deployment();
  const proxy = await temporalTlsProxy(folder);
  const { json, stdout, stderr } = await runCli(
    ['load', write('a.csv', 'tree\nash\n'), '--table', 't', '--json', '--log-level', 'debug'],
    { env: { ...settings, ...proxy.env, TEMPORAL_API_KEY: 'key-of-the-test' } },
  );
  expect(json).toMatchObject({ status: 'published' });
  expect(proxy.calls.map(({ method }) => method)).toEqual(
    expect.arrayContaining(['StartWorkflowExecution', 'PollActivityTaskQueue']),
  );
  expect(proxy.calls.filter(({ key }) => key !== 'Bearer key-of-the-test')).toEqual([]);
  expect(stdout + stderr).not.toContain('key-of-the-test');
});

test('a metrics port that is taken stops the worker, in one line of its log', async () => {
  const { settings } = await deployment();
  const taken = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void taken.close());
  await once(taken, 'listening');
  const { code, stderr } = await runCli(['worker', '--log-format', 'json'], {
    env: { ...settings, GAPFREE_METRICS_ADDRESS: String(taken.address().port) },
  });
  expect(JSON.parse(stderr)).toMatchObject({
    level: 'error',
    message: expect.stringContaining('GAPFREE_METRICS_ADDRESS'),
  });
  expect(code).toBe(2);
});
