import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { RawValue } from '@temporalio/common';
import { expect, inject, onTestFinished, test, vi } from 'vitest';
import { schedulesText } from '../../cli/schedule/schedule-text.js';
import { recentPollers } from '../../client/find-workflow.js';
import { connect } from '../../client/index.js';
import { Schedules } from '../../client/schedules.js';
import { processScene } from '../integration/faults/scene.js';
import { audit, numberedCsv } from '../support/audit.js';
import { runCli } from '../support/run-cli.js';

const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 100 });
const coded = (code) => expect.objectContaining({ code });
/** So far apart that only triggers start runs. */
const rarely = { every: '36500d' };

async function scheduleScene() {
  const scene = await processScene();
  const schedules = new Schedules(scene.client, scene.taskQueue);
  const name = `s-${randomUUID()}`;
  const remove = (id) =>
    scene.client.schedule
      .getHandle(id)
      .delete()
      .catch(() => {});
  onTestFinished(() => remove(name));
  mkdirSync(join(scene.folder, 'drop'));
  const ended = (runs) =>
    eventually(async () => {
      const info = await schedules.describe(name);
      expect(info).toMatchObject({ runs, running: null });
      return info.lastRun;
    });
  return {
    ...scene,
    schedules,
    name,
    remove,
    ended,
    /** Puts a file in the folder, as if an hour ago. */
    drop(file, rows) {
      const path = scene.write(`drop/${file}`, numberedCsv(file, rows));
      const then = new Date(Date.now() - 3_600_000);
      utimesSync(path, then, then);
      return path;
    },
    async run() {
      const { runs } = await schedules.describe(name);
      await schedules.trigger(name);
      return ended(runs + 1);
    },
  };
}

test('a folder gains files during five runs and a worker crash, and every row is loaded once', async () => {
  const scene = await scheduleScene();
  const { schedules, name, probes, drop } = scene;
  const doomed = await scene.startWorker();
  const source = { files: 'drop', minAge: '10m' };
  const spec = { source, table: 't', allowEmpty: true, onChangedFile: 'skip' };
  await schedules.create(name, spec, rarely);
  expect((await scene.run()).result).toMatchObject({ status: 'no-op' });

  const a = drop('a.csv', 10);
  const partial = drop('b.csv.part', 20);
  scene.write('drop/e.csv', 'batch,n,memo\nhalf,1,writ');
  expect((await scene.run()).result).toMatchObject({ firstKey: '1', lastKey: '10' });

  const b = partial.replace(/\.part$/, '');
  renameSync(partial, b);
  const gate = probes.holdOnce('publish.beforeCommit');
  await schedules.trigger(name);
  await gate.reached;
  const c = drop('c.csv', 30);
  // Of two runs that come due during the third, one waits and one is dropped.
  await schedules.trigger(name);
  await schedules.trigger(name);
  expect(await schedules.describe(name)).toMatchObject({
    runs: 3,
    running: expect.stringContaining(name),
    lastRun: { result: { lastKey: '10' } },
  });
  await doomed.kill();
  await scene.startWorker();
  expect((await scene.ended(4)).result).toMatchObject({ firstKey: '31', lastKey: '60' });

  drop('a.csv', 11);
  const e = drop('e.csv', 5);
  expect((await scene.run()).result).toMatchObject({ files: { loaded: 1, skipped: 3 } });
  drop('a.csv', 10);
  await audit(scene.db, 't', [a, b, c, e]);
});

test('a change feed is merged by the client, and then by a schedule', async () => {
  const scene = await scheduleScene();
  await scene.startWorker();
  const gapfree = await connect({ address: inject('temporalAddress'), taskQueue: scene.taskQueue });
  onTestFinished(() => gapfree.close());
  const merge = { naturalKey: 'id', latestBy: 'at', deletedWhen: { op: 'D' } };
  const spec = { source: 'drop', table: 't', mode: 'merge', merge, exclude: ['op'] };
  scene.write('drop/1.csv', 'id,v,at,op\n1,ash,2,I\n2,elm,2,I\n3,oak,2,I\n');
  expect(await gapfree.load(spec)).toMatchObject({ firstKey: '1', lastKey: '3' });

  scene.write('drop/2.csv', 'id,v,at,op\n1,fir,3,U\n2,,3,D\n3,old,1,U\n4,yew,3,I\n');
  await gapfree.schedules.create(scene.name, spec, rarely);
  expect((await scene.run()).result).toMatchObject({
    files: { loaded: 1, skipped: 1 },
    rows: { inserted: 1, updated: 1, deleted: 1, unchanged: 1 },
  });
  const rows = "select string_agg(sk || ' ' || v, ', ' order by sk) from t";
  expect(await scene.db.value(rows)).toBe('1 fir, 3 oak, 4 yew');
});

test('an interval fires by itself, outlives a failed run, and appends a changed file', async () => {
  const scene = await scheduleScene();
  const { schedules, name } = scene;
  await scene.startWorker();
  const spec = { source: 'drop', table: 't', onChangedFile: 'append' };
  const { warnings } = await schedules.create(name, spec, { every: '1s' });
  expect(warnings).toContainEqual(expect.stringContaining('"drop" has no minAge'));
  await eventually(async () =>
    expect((await schedules.describe(name)).lastRun?.error).toEqual(coded('NO_FILES')),
  );

  for (const [rows, total] of [
    [2, '2'],
    [3, '5'],
  ]) {
    renameSync(scene.drop('a.tmp', rows), join(scene.folder, 'drop/a.csv'));
    await eventually(async () => expect(await scene.db.value('select max(sk) from t')).toBe(total));
  }
  const idle = await eventually(async () => {
    const info = await schedules.describe(name);
    expect(info.lastRun.result).toMatchObject({ status: 'no-op', files: { skipped: 1 } });
    return info;
  });
  expect(schedulesText([idle])).toMatch(/^SCHEDULE.*\n.*nothing new.*$/);
  await scene.db.query('truncate t');
  await eventually(async () =>
    expect(schedulesText([await schedules.describe(name)])).toMatch(/empty now.*--reload/),
  );
  await schedules.pause(name);
  expect(await schedules.describe(name)).toMatchObject({ paused: true, nextRunAt: null });
});

test('a cron is read in its zone, and what Temporal refuses has a code', async () => {
  const { schedules, name, client } = await scheduleScene();
  const spec = { source: 'a.csv', table: 't' };
  for (const cron of ['61 * * * *', '@sometimes', 'a b c d e', '0 0 30 2 *']) {
    await expect(schedules.create(name, spec, { cron }), cron).rejects.toEqual(
      coded('INVALID_USAGE'),
    );
  }
  await expect(schedules.pause(name)).rejects.toEqual(coded('SCHEDULE_NOT_FOUND'));

  const other = `${name}-2`;
  const timing = { cron: '30 9 1 6 *', timeZone: 'Asia/Tokyo' };
  expect(await schedules.create(other, spec, timing)).toMatchObject({
    ...timing,
    nextRunAt: expect.stringMatching(/-06-01T00:30:00/),
    warnings: [expect.stringContaining('No worker polls')],
  });
  const { policies } = await client.schedule.getHandle(other).describe();
  expect(policies).toMatchObject({ overlap: 'BUFFER_ONE', catchupWindow: 60_000 });
  await expect(schedules.create(other, spec, rarely)).rejects.toEqual(coded('SCHEDULE_EXISTS'));
  await schedules.delete(other);
});

test('an update changes only what it names, in a schedule as the first release made it', async () => {
  const { schedules, name, client, taskQueue } = await scheduleScene();
  const spec = { source: 'a.csv', table: 't' };
  const handle = await client.schedule.create({
    scheduleId: name,
    spec: { cronExpressions: ['30 2 1 6 * #30 2 1 6 *'], timezone: 'Asia/Tokyo', jitter: 1000 },
    policies: { overlap: 'BUFFER_ONE', catchupWindow: 60_000 },
    state: { paused: true },
    action: { type: 'startWorkflow', workflowType: 'gapfreeLoad', taskQueue, args: [spec] },
  });
  const { policies } = await handle.describe();
  const elsewhere = new Schedules(client, 'another-queue');
  let expected = { spec, taskQueue, paused: true, cron: '30 2 1 6 *', timeZone: 'Asia/Tokyo' };
  for (const [changes, gone] of [
    [{ cron: '0 3 1 6 *' }],
    [{ timeZone: 'Europe/Paris' }],
    [{ spec: { loads: [spec] } }],
    [{ every: '36500d' }, 'cron'],
    [{ cron: '0 4 1 6 *', spec }, 'every'],
  ]) {
    const { [gone]: _, ...kept } = expected;
    expected = { ...kept, ...changes };
    expect(await elsewhere.update(name, changes)).toMatchObject(expected);
  }
  for (const cron of ['0 0 30 2 *', '61 * * * *']) {
    await expect(schedules.update(name, { cron, spec: [spec] })).rejects.toEqual(
      coded('INVALID_USAGE'),
    );
  }
  expect(await schedules.describe(name)).toMatchObject(expected);
  expect(await handle.describe()).toMatchObject({ policies, spec: { jitter: 1000 } });
  await expect(schedules.update(`${name}-2`, rarely)).rejects.toEqual(coded('SCHEDULE_NOT_FOUND'));
});

test('a schedule runs a pipeline or a list, and shows how it ended', async () => {
  const scene = await scheduleScene();
  const { schedules, name } = scene;
  await scene.startWorker();
  scene.drop('a.csv', 3);
  const env = { TEMPORAL_ADDRESS: inject('temporalAddress'), GAPFREE_TASK_QUEUE: scene.taskQueue };
  const gapfree = async (verb, ...args) =>
    (await runCli(['schedule', verb, name, ...args], { env })).stdout;
  const loads = [
    { source: 'drop/a.csv', table: 'a' },
    // biome-ignore lint/suspicious/noTemplateCurlyInString: a pipeline's variable
    { source: 'drop/${file}.csv', table: 'b' },
  ];
  const file = scene.write('night.json', JSON.stringify({ atomic: true, loads }));
  await gapfree('create', '--spec', file, '--var', 'file=lost', '--every', rarely.every);
  expect((await scene.run()).error.message).toMatch(/Load 2 of 2.*lost\.csv/s);

  await gapfree('update', '--var', 'file=a');
  expect((await scene.run()).result.loads).toMatchObject([{ lastKey: '3' }, { lastKey: '3' }]);
  expect(await gapfree('describe')).toMatch(
    /Last run .* 2 of 2 loads published, adding 6 rows\n.*into public\.b.*Spec:.*file: a/s,
  );

  await schedules.update(name, { spec: [loads[0]] });
  await scene.run();
  await eventually(async () =>
    expect(schedulesText(await schedules.list())).toMatch(
      RegExp(`${name} +\\(1 load\\) .* nothing new`),
    ),
  );
});

test("another program's schedule is left alone, even if it is encrypted", async () => {
  const { schedules, name, client, taskQueue, remove } = await scheduleScene();
  const action = { type: 'startWorkflow', taskQueue };
  const sealed = new RawValue('');
  Object.defineProperty(sealed, 'payload', {
    value: { metadata: { encoding: Buffer.from('binary/encrypted') }, data: Buffer.from('x') },
  });
  const secrets = { args: [sealed], memo: { note: sealed } };
  const create = (scheduleId, workflowType) =>
    client.schedule.create({
      scheduleId,
      spec: {},
      memo: secrets.memo,
      action: { ...action, ...secrets, workflowType },
    });
  await create(name, 'payroll');
  await create(`${name}-load`, 'gapfreeLoad');
  onTestFinished(() => remove(`${name}-load`));
  await expect(client.schedule.getHandle(name).describe()).rejects.toThrow('binary/encrypted');
  await eventually(async () =>
    expect(await schedules.list()).toContainEqual(
      expect.objectContaining({ name: `${name}-load`, spec: undefined }),
    ),
  );
  await expect(schedules.delete(name)).rejects.toEqual(coded('SCHEDULE_NOT_FOUND'));
  expect((await schedules.list()).map((schedule) => schedule.name)).not.toContain(name);
});

test('the commands in docs/schedules.md work', async () => {
  const scene = await scheduleScene();
  const { schedules } = scene;
  onTestFinished(async () => void (await Promise.all(['orders', 'nightly'].map(scene.remove))));
  scene.drop('a.csv', 3);
  await scene.startWorker();
  await eventually(async () =>
    expect(await recentPollers(scene.client, scene.taskQueue)).not.toEqual([]),
  );
  const env = { TEMPORAL_ADDRESS: inject('temporalAddress'), GAPFREE_TASK_QUEUE: scene.taskQueue };
  const page = readFileSync(new URL('../../docs/schedules.md', import.meta.url), 'utf8');
  const nightly = async (fields) =>
    expect(await schedules.describe('nightly')).toMatchObject(fields);
  const checks = [
    ({ stdout }) => expect(stdout).toContain('every 15m'),
    ({ json }) => expect(json).toMatchObject({ cron: '30 2 * * *', timeZone: 'Europe/Paris' }),
    () =>
      nightly({
        cron: '0 3 * * *',
        timeZone: 'Europe/Paris',
        spec: { source: 'prices.csv', table: 'prices', maxRejects: 10 },
      }),
    ({ stdout }) => expect(stdout).toMatch(/When +0 3 \* \* \* \(Europe\/Paris\)/),
    () => nightly({ paused: true }),
    () => nightly({ paused: false }),
    () => eventually(async () => expect((await schedules.describe('orders')).lastRun).toBeTruthy()),
    // On the quarter hour, a second run may follow the triggered one.
    ({ stdout }) => expect(stdout).toMatch(/^orders .*(3 rows from 1 file|nothing new) +\d{4}-/m),
    () => expect(schedules.describe('nightly')).rejects.toEqual(coded('SCHEDULE_NOT_FOUND')),
  ];
  const commands = page.match(/(?<=^gapfree )schedule .*/gm);
  expect(commands).toHaveLength(checks.length);
  for (const [at, command] of commands.entries()) {
    const words = command.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ''));
    const ended = await runCli(words, { env });
    expect(ended, command).toMatchObject({ code: 0, stderr: '' });
    await checks[at](ended);
  }
  expect(await scene.db.value('select count(*) from orders')).toBe('3');
});
