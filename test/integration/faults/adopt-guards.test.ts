import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { startStack } from '../../../stack/stack.js';
import { connect } from '../../support/database.js';
import { temporaryHome } from '../../support/stack-home.js';
import { resultOf, useSteps } from '../../support/steps.js';
import { auditAll, columns, heldAt, input } from './races.js';

// A slot or a standby anywhere on a server stops all adopting there, so this file has its own.
let server: string;
const { home, remove } = temporaryHome();
beforeAll(async () => {
  server = (await startStack({ home, postgres: true, temporal: false, ports: 'free' })).databaseUrl;
});
afterAll(remove);

const loader = useSteps({}, { server: () => server });
const adopted = () => loader.probes.seen('publish.adopted').length > 0;
const sharesATable = async () =>
  (await loader.db.stagingTables()).some((name) => /_all_/.test(name));

/** Each test differs from this load in one thing. */
function adoptable(more = {}) {
  const { paths, spec } = input(loader, 'a', 'b', 'c');
  return { paths, spec: { ...spec, parallelism: 1, ...more } };
}

async function session() {
  const client = await connect(loader.db.url);
  onTestFinished(() => client.end());
  return client;
}

async function untilTheTestEnds(make, unmake) {
  await loader.db.query(make);
  onTestFinished(async () => void (await loader.db.query(unmake)));
}

async function expectOwnStaging(spec) {
  const { handle, gate } = await heldAt(loader, spec, 'allocate.committed');
  const shared = await sharesATable();
  gate.release();
  const result = await resultOf(handle);
  expect({ shared, adopted: adopted() }).toEqual({ shared: false, adopted: false });
  return result;
}

/** `meddle` runs before the last partition is staged into the shared table. */
async function expectInsertAfter(meddle) {
  const { paths, spec } = adoptable();
  const { handle, gate } = await heldAt(loader, spec, 'stage.started', { partition: 2 });
  expect(await sharesATable()).toBe(true);
  const beforeCleanUp = await meddle();
  const cleanUp = loader.probes.holdOnce('cleanUp.started');
  gate.release();
  await cleanUp.reached;
  await beforeCleanUp?.();
  cleanUp.release();
  await resultOf(handle);
  expect(adopted()).toBe(false);
  await auditAll(loader.db, paths);
}

test('with nothing in the way, the shared table is adopted', async () => {
  const { paths, spec } = adoptable();
  await loader.load(spec);
  expect(adopted()).toBe(true);
  await auditAll(loader.db, paths);
});

describe.each([
  ['a publication', () => untilTheTestEnds('create publication p', 'drop publication p')],
  [
    'an event trigger',
    () =>
      untilTheTestEnds(
        `create schema watch;
         create function watch.f() returns event_trigger language plpgsql as 'begin end';
         create event trigger e on ddl_command_end execute function watch.f()`,
        'drop schema watch cascade',
      ),
  ],
  [
    'a replication slot',
    () =>
      untilTheTestEnds(
        `select pg_create_physical_replication_slot('s')`,
        `select pg_drop_replication_slot('s')`,
      ),
  ],
  [
    'a standby without a slot',
    async () => {
      const standby = new pg.Client({ connectionString: loader.db.url, replication: 'true' });
      await standby.connect();
      onTestFinished(async () => {
        await standby.end();
        const gone = async () =>
          expect(await loader.db.rows('table pg_stat_replication')).toEqual([]);
        await vi.waitFor(gone, 30_000);
      });
    },
  ],
])('%s', (_, arrange) => {
  test('keeps the partitions from sharing a table', async () => {
    await arrange();
    const { paths, spec } = adoptable();
    await expectOwnStaging(spec);
    await auditAll(loader.db, paths);
  });

  test('that appears during staging makes publish insert', () => expectInsertAfter(arrange));
});

test('an older snapshot makes publish insert', () =>
  expectInsertAfter(async () => {
    await (await session()).query('begin isolation level repeatable read; select 1');
  }));

test('a lock on the shared table, held without a snapshot, makes publish insert', () =>
  expectInsertAfter(async () => {
    const [holder, [shared]] = [await session(), await loader.db.stagingTables()];
    // Or a publish that waits for this lock would hang the file.
    await holder.query(`set idle_in_transaction_session_timeout = '30s'`);
    await holder.query(`begin; lock ${shared} in row exclusive mode`);
    return () => holder.query('rollback');
  }));

describe('the partitions share no table', () => {
  test.each([
    ['if rows may be rejected', { maxRejects: 1 }],
    ['if keys are sparse', { key: { strategy: 'sparse' } }],
    ['if keys are ordered', { key: { orderBy: 'n' } }],
    ['in a dry run', { dryRun: true }],
    ['in a replace', { mode: 'replace' }],
    ['if they are all staged at once', { parallelism: 3 }],
  ])('%s', async (_, more) => {
    expect((await expectOwnStaging(adoptable(more).spec)).rows.read).toBe(30);
  });

  test('if the table exists', async () => {
    await loader.db.query(`create table t (sk bigint primary key, ${columns})`);
    const { paths, spec } = adoptable();
    await expectOwnStaging(spec);
    await auditAll(loader.db, paths);
  });

  test('if the schema is yet to be made', async () => {
    const { paths, spec } = adoptable({ table: 'later.t' });
    await expectOwnStaging(spec);
    await auditAll(loader.db, paths, 'later.t');
  });

  test('if keys are looked up', async () => {
    const source = { rows: [...'abc'].map((batch) => ({ batch })) };
    await loader.load({
      source,
      table: 'd',
      mode: 'dimension',
      dimension: { naturalKey: ['batch'] },
    });
    await expectOwnStaging(
      adoptable({ lookups: [{ column: 'd_key', dimension: 'd', match: { batch: 'batch' } }] }).spec,
    );
    expect(await loader.db.value('select sum(d_key)::int from t')).toBe(60);
  });
});
