import { appendFileSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { failureOf, resultOf, useSteps } from '../../support/steps.js';
import { auditAll, columns, heldAt, input } from './races.js';
import { useReaders } from './scene.js';

const loader = useSteps();
const readers = useReaders(loader);
const { probes } = loader;

const createTable = () =>
  loader.db.query(
    `create table t (sk bigint generated always as identity primary key, ${columns})`,
  );

describe('a file that was counted', () => {
  const edit = (from, to) => (path) =>
    writeFileSync(path, readFileSync(path, 'utf8').replace(from, to));

  test.each([
    ['changes but keeps its size', edit('plain', 'PLAIN')],
    ['gains a bad value but keeps its size', edit('b,1,', 'b,x,')],
    ['grows', (path) => appendFileSync(path, 'b,11,plain\n')],
    ['vanishes', (path) => rmSync(path)],
  ])('fails the load if it %s', async (_, change) => {
    await createTable();
    const { paths, spec } = input(loader, 'a', 'b');
    const { handle, gate } = await heldAt(loader, spec, 'allocate.committed');
    change(paths[1]);
    gate.release();

    const { code, file } = await failureOf(handle);
    expect([code, file]).toEqual(['FILE_CHANGED', expect.stringMatching(/b\.csv$/)]);
    await auditAll(loader.db, []);
  });

  test('may be touched', async () => {
    const { paths, spec } = input(loader, 'a');
    const { handle, gate } = await heldAt(loader, spec, 'allocate.committed');
    utimesSync(paths[0], 1, 1);
    gate.release();

    await resultOf(handle);
    await auditAll(loader.db, paths);
  });
});

describe('a table that changes during the load', () => {
  async function loadAcross(point, ddl) {
    await createTable();
    const { paths, spec } = input(loader, 'a');
    const { handle, gate } = await heldAt(loader, spec, point);
    await loader.db.query(ddl);
    await readers.look();
    gate.release();
    return { paths, handle };
  }

  test.each([
    ['alter table t alter n type numeric', 'count.committed'],
    ['alter table t alter n type text', 'publish.beforeLock'],
    [`drop table t; create table t (sk bigint primary key, ${columns})`, 'publish.beforeLock'],
  ])('is planned for again: %s, at %s', async (ddl, point) => {
    const { paths, handle } = await loadAcross(point, ddl);
    await resultOf(handle);
    expect(probes.seen('plan.committed')).toHaveLength(2);
    await auditAll(loader.db, paths);
  });

  test.each([
    ['drop table t', 'count.committed'],
    ['drop table t', 'publish.beforeLock'],
    ['alter table t rename to old', 'publish.beforeLock'],
  ])('is not created again: %s, at %s', async (ddl, point) => {
    const { handle } = await loadAcross(point, ddl);
    expect(await failureOf(handle)).toMatchObject({
      code: 'BAD_TABLE',
      problem: 'public.t was dropped or renamed during the load.',
    });
    expect(await loader.db.exists('t')).toBe(false);
  });

  test('gets no row once another has taken its name', async () => {
    const swap = 'alter table t rename to old; create table t (like old including all)';
    const { paths, handle } = await loadAcross('publish.beforeLock', swap);
    await resultOf(handle);
    await auditAll(loader.db, paths);
    await auditAll(loader.db, [], 'old');
  });

  test('fails the load if it comes to inherit its key', async () => {
    const inherit = 'create table parent (sk bigint); alter table t inherit parent';
    const { handle } = await loadAcross('publish.beforeLock', inherit);
    expect(await failureOf(handle)).toMatchObject({ code: 'BAD_TABLE' });
    await auditAll(loader.db, []);
  });

  test('fails the load if it loses a column of the file', async () => {
    const { handle } = await loadAcross('publish.beforeLock', 'alter table t drop memo');
    expect(await failureOf(handle)).toMatchObject({ code: 'COLUMN_MISMATCH' });
    await auditAll(loader.db, []);
  });
});

describe('publish fails, and the sequence stays, if', () => {
  const trigger = (body) => `
    create function meddle() returns trigger language plpgsql
      as $$ begin if new.n = 5 then ${body}; end if; return new; end $$;
    create trigger meddle before insert on t for each row execute function meddle()`;
  const deferred = `
    create table known (n bigint primary key);
    alter table t add foreign key (n) references known deferrable initially deferred`;

  test.each([
    ['a trigger swallows a row', trigger('return null'), 'ROWS_ALTERED'],
    ['a trigger renumbers a row', trigger('new.sk = 11'), 'ROWS_ALTERED'],
    ['a deferred constraint fails', deferred, 'CONSTRAINT_VIOLATION'],
  ])('%s', async (_, ddl, code) => {
    await createTable();
    await loader.db.query(ddl);
    expect(await loader.failure(input(loader, 'a').spec)).toMatchObject({ code });
    expect(probes.seen('publish.locked')).toHaveLength(1);
    expect(await loader.db.value(`select nextval('t_sk_seq')`)).toBe('1');
    await auditAll(loader.db, []);
  });
});

test('a header that changes between two partitions swaps no columns', async () => {
  const body = 'left,right\n'.repeat(60_000);
  loader.write('a.csv', `a,b\n${body}`);
  const spec = { table: 't', source: 'a.csv', partitionBytes: 400_000, parallelism: 1 };
  const { handle, gate } = await heldAt(loader, spec, 'stage.started', { partition: 1 });
  loader.write('a.csv', `b,a\n${body}`);
  gate.release();
  expect(await failureOf(handle)).toMatchObject({ code: 'FILE_CHANGED' });
});
