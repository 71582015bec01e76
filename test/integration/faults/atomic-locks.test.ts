import { afterAll, beforeAll, expect, test } from 'vitest';
import { startStack } from '../../../stack/stack.js';
import { urlOf } from '../../support/database.js';
import { temporaryHome } from '../../support/stack-home.js';
import { useSteps } from '../../support/steps.js';
import { loadTogether, nightOfStar, stageTogether, starNights } from '../../support/together.js';

// A full table of locks fails every session, so this has a server of its own.
const { home, remove } = temporaryHome();
let server: string;
beforeAll(async () => {
  server = (await startStack({ home, postgres: true, temporal: false, ports: 'free' })).databaseUrl;
});
afterAll(remove);
const loader = useSteps({}, { server: () => server });
const one = (table, n = 1) => ({ table, source: { rows: [{ n }] } });

test('loads that need more locks than PostgreSQL has fail at once, and name the setting', async () => {
  await loader.db.query(`create table greedy (sk bigint primary key, n int);
    create function hoard() returns trigger language plpgsql
      as $$ begin perform pg_advisory_xact_lock(n) from generate_series(1, 1000000) n; return null; end $$;
    create trigger hoard after insert on greedy execute function hoard()`);
  await expect(loadTogether(loader, [one('first'), one('greedy')])).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining('max_locks_per_transaction'),
  });
  expect(await loader.db.exists('first')).toBe(false);
});

test('a role that does not own a sequence leaves it alone when a later load fails', async () => {
  const { db } = loader;
  await loader.load(one('ledger_maker'));
  await db.query(`create table a (sk bigserial primary key, n int);
    create table b (sk bigint primary key, n int check (n < 2));
    create role loader login password 'secret';
    grant all on schema gapfree, public to loader;
    grant all on all tables in schema gapfree, public to loader;
    grant all on a_sk_seq to loader`);
  loader.connections.set(
    'plain',
    urlOf(db.name, { user: 'loader', password: 'secret', base: server }),
  );
  const run = async (specs) => (await stageTogether(loader, specs, 'plain')).finish();

  await expect(run([one('a'), one('b', 2)])).rejects.toMatchObject({
    code: 'CONSTRAINT_VIOLATION',
  });
  expect(await db.value('select is_called from a_sk_seq')).toBe(false);
  await run(nightOfStar(loader, 1, { dryRun: true }));
  await run([one('a'), one('b'), ...nightOfStar(loader, 1)]);
  expect(await db.value(`select nextval('a_sk_seq')`)).toBe('2');
  expect(await db.value(starNights)).toBe('111 x2');
});
