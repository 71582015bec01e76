import { randomUUID } from 'node:crypto';
import { appendFileSync, cpSync, mkdtempSync, realpathSync, rmSync, utimesSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parseSpec } from '../../core/parse-spec.js';
import { allocate } from '../../steps/allocate.js';
import { cleanUp } from '../../steps/clean-up.js';
import { count } from '../../steps/count.js';
import { plan } from '../../steps/plan.js';
import { publish } from '../../steps/publish.js';
import { stage } from '../../steps/stage.js';
import { openDatabase } from '../../warehouse/database.js';
import { ensureLedger } from '../../warehouse/migrate.js';
import { fixtureFile, readFixture, restore, stepContext } from '../release/fixture.js';
import { createDatabase } from '../support/database.js';
import { runCli } from '../support/run-cli.js';

// The tests share one warehouse, and run in order. `answers` is what the release itself said next.
const folder = realpathSync(mkdtempSync(join(tmpdir(), 'gapfree-test-')));
cpSync(fixtureFile('files'), folder, { recursive: true });
const answers = JSON.parse(readFixture('answers.json', folder), (field, value) =>
  // `restore` moves the ledger's times.
  /^(started|finished|published|loaded)At$/.test(field) && value ? expect.any(String) : value,
);
const { published } = answers;

let database: Awaited<ReturnType<typeof createDatabase>>;
let context: ReturnType<typeof stepContext>;

beforeAll(async () => {
  database = await createDatabase();
  await restore(database, folder);
  context = stepContext(openDatabase(database.url), folder);
  await ensureLedger(context.db);
});

afterAll(async () => {
  await context?.db.close();
  await database.drop();
  rmSync(folder, { recursive: true });
});

const gapfree = (command) =>
  runCli([...command.split(' '), '--json'], { env: { DATABASE_URL: database.url } });

async function load(spec) {
  const started = { loadId: randomUUID(), connection: 'default' };
  const planned = await plan(context, started, parseSpec(spec), 0);
  if (planned.kind === 'finished') return planned.result;
  const each = (step) => planned.partitions.map((_, partition) => [step, partition]);
  const ref = { ...started, generation: planned.generation };
  return finish({ ref, left: [...each('count'), ['allocate'], ...each('stage')] });
}

async function finish({ ref, left }) {
  const steps = { count, allocate, stage };
  for (const [step, partition] of left) await steps[step](context, ref, partition);
  const outcome = await publish(context, ref);
  expect(outcome.kind).toBe('finished');
  await cleanUp(context, ref);
  return outcome.result;
}

test.each(answers.commands)('$command answers as the release did', async ({ command, json }) => {
  const ended = await gapfree(command);
  expect(ended.json).toMatchObject(json);
  expect(ended.code).toBe(0);
});

test("the views show the release's loads", async () => {
  const history = await database.query('select * from gapfree.load_history');
  for (const { result } of Object.values(published)) {
    expect(history.find(({ load_id }) => load_id === result.loadId)).toMatchObject({
      table_name: result.table,
      status: result.status,
      rows_inserted: String(result.rows.inserted),
      first_key: result.firstKey,
    });
  }
  expect(history.filter(({ status }) => status === 'open')).toHaveLength(answers.open.length);
  expect(
    await database.query(`select * from gapfree.table_status where table_name = 'public.orders'`),
  ).toMatchObject([{ last_published_load_id: published.latest.result.loadId }]);
});

test('loaded files are remembered', async () => {
  expect(await load({ source: 'orders/', table: 'orders' })).toMatchObject({
    status: 'no-op',
    files: { loaded: 0, skipped: 3 },
  });
});

test('a loaded file that was only touched is known by its content', async () => {
  utimesSync(join(folder, 'orders/2.csv'), 0, 0);
  expect(await load(published.withRejects.spec)).toMatchObject({ status: 'no-op' });
});

test.each(['keyed', 'keyedFile'])('the idempotency key of %s gives its result', async (name) => {
  const { spec, result } = published[name];
  const { warnings: _, ...same } = result;
  expect(await load(spec)).toMatchObject(same);
  await expect(load({ ...spec, source: 'products.csv' })).rejects.toMatchObject({
    code: 'IDEMPOTENCY_CONFLICT',
  });
});

test.each(answers.open)('$name ends as it did in the release', async (open) => {
  const { table, keyColumn } = open.result;
  expect(await finish(open)).toMatchObject(open.result);
  const rows = await database.rows(`select t::text from ${table} t order by ${keyColumn}`);
  expect(rows.flat()).toEqual(open.rows);
});

test('the half-staged append has each row once, in order, and no staging is left', async () => {
  expect(await database.rows('select sk::int, reading from readings order by sk')).toEqual(
    Array.from({ length: 25 }, (_, at) => [at + 1, `r${at}`]),
  );
  expect(await database.stagingTables()).toEqual([]);
  expect((await gapfree('verify readings')).code).toBe(0);
});

test('only the latest append can be undone, and its file then loads again', async () => {
  const refused = await gapfree(`undo ${published.first.result.loadId}`);
  expect([refused.code, refused.json.error.code]).toEqual([1, 'CANNOT_UNDO']);

  expect((await gapfree(`undo ${published.latest.result.loadId}`)).code).toBe(0);
  const items = await database.rows('select item from orders order by sk');
  expect(items.flat()).toEqual(['lamp', 'desk', 'chair', 'rug']);

  expect(await load({ source: 'orders/', table: 'orders' })).toMatchObject({
    firstKey: '5',
    lastKey: '6',
    files: { loaded: 1, skipped: 2 },
  });
});

test('a loaded file that has changed is noticed', async () => {
  appendFileSync(join(folder, 'orders/1.csv'), 'stool,9\n');
  await expect(load(published.first.spec)).rejects.toMatchObject({ code: 'FILE_CHANGED' });
});
