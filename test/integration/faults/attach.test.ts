import { describe, expect, onTestFinished, test } from 'vitest';
import { traceKey } from '../../../steps/audit/trace.js';
import { stage } from '../../../steps/stage.js';
import { openDatabase } from '../../../warehouse/database.js';
import { connect } from '../../support/database.js';
import { failureOf, resultOf, useSteps } from '../../support/steps.js';
import { auditAll, heldAt, zombie } from './races.js';

const loader = useSteps();
const { probes } = loader;
const attached = () => probes.seen('publish.attached').length > 0;
const partitionBy = { column: 'day', per: 'month' };
const create = (more = '') =>
  loader.db.query(
    `create table t (sk bigint, n int, day date, primary key (sk, day)) partition by range (day); ${more}`,
  );

/** Three files, with a partition each and more than there are lanes. The last row has the date `last`. */
function attachable(last = '2031-03-31') {
  const days = [
    ['2031-01-01', '2031-02-01'],
    ['2031-02-28', '2031-01-31'],
    ['2031-03-01', last],
  ];
  const paths = days.map(([a, b], at) =>
    loader.write(`${at}.csv`, `n,day\n${2 * at + 1},${a}\n${2 * at + 2},${b}\n`),
  );
  const source = paths.map((files) => ({ files }));
  const partitionBytes = 22 + last.length;
  return { paths, spec: { table: 't', source, partitionBy, partitionBytes, parallelism: 1 } };
}

async function session() {
  const client = await connect(loader.db.url);
  onTestFinished(() => client.end());
  return client;
}

/** All that the catalog says of the table's partitions, and their rows. */
const describePartitions = (table) =>
  loader.db.rows(
    `select relname, pg_get_expr(relpartbound, c.oid), relowner, relacl::text, reloptions, relpersistence,
       relreplident, reltype::regtype::text,
       array(select (attname, atttypid, atttypmod, attnotnull, attstorage, attgenerated, attidentity,
                     attislocal, pg_get_expr(adbin, adrelid))::text
             from pg_attribute left join pg_attrdef on adrelid = attrelid and adnum = attnum
             where attrelid = c.oid and attnum > 0 order by attnum),
       array(select (conname, pg_get_constraintdef(oid), conislocal, conparentid <> 0)::text
             from pg_constraint where conrelid = c.oid order by 1),
       array(select (pg_get_indexdef(indexrelid), inhparent::regclass)::text
             from pg_index left join pg_inherits on inhrelid = indexrelid where indrelid = c.oid order by 1),
       array(select held::text from ${table} held where held.tableoid = c.oid order by 1)
     from pg_class c where oid in (select inhrelid from pg_inherits where inhparent = $1::regclass)
     order by 1`,
    [table],
  );

const long = 'é'.repeat(30);
test.each([
  ['a new table', 't', 'select', {}],
  [
    'days in a time zone',
    't',
    'select',
    { partitionBy: { column: 'day', per: 'day' }, columns: { day: { type: 'timestamptz' } } },
  ],
  [
    'a table with everything',
    't',
    `create table if not exists ns as select generate_series(1, 6) as n; create unique index on ns (n);
     create table t (gone int, day date, twice int generated always as (2 * n) stored,
       n int not null check (n > 0) references ns (n), note varchar(9) default 'none',
       sk bigint generated always as identity, primary key (sk, day), unique (n, day) with (fillfactor = 70),
       unique (twice, day) deferrable) partition by range (day);
     alter table t drop gone, alter note set storage external, replica identity full, owner to pg_database_owner;
     create index on t (lower(note) desc) include (n) where n > 2; create index on t using brin (day);
     create index on t (day);
     create table old partition of t for values from ('2031-03-05') to ('2031-03-10');
     create table rest partition of t default; insert into t (n, day) values (1, '2031-03-06')`,
    {},
  ],
  [
    'long names and a small key',
    long,
    `create table ${long} (sk serial, n int, day timestamp(3), ${long} text, primary key (sk, day))
       partition by range (day); create index on ${long} (${long}, n)`,
    {},
  ],
])('with %s, attaching gives what inserting does', async (_, table, setUp, more) => {
  const { db } = loader;
  await db.query('alter default privileges in schema public grant select on tables to public');
  const { spec } = attachable('1999-03-31');
  const source = spec.source.map((each) => ({ ...each, timeZone: 'Europe/Oslo' }));
  async function outcome(parallelism) {
    await db.query(`drop table if exists ${table}; ${setUp}`);
    const result = await loader.load({ ...spec, source, table, ...more, parallelism });
    const { firstKey, lastKey, rows, partitionsCreated, warningDetails } = result;
    const told = warningDetails.filter(({ code }) => /STRAY_DATE|DEFAULT_PARTITION/.test(code));
    return [firstKey, lastKey, rows, partitionsCreated, told, await describePartitions(table)];
  }
  const inserted = await outcome(3);
  expect([attached(), inserted[4].length > 0]).toEqual([false, true]);
  expect(await outcome(2)).toEqual(inserted);
  expect(attached()).toBe(true);
  expect(await db.stagingTables()).toEqual([]);
});

test('nobody waits for the indexes, and attached rows can be traced and followed', async () => {
  await create();
  const { paths, spec } = attachable();
  const { handle, gate } = await heldAt(loader, spec, 'publish.indexed');
  const built = `select count(*)::int from pg_index where indrelid::regclass::text like 'stage\\_%'`;
  expect(await loader.db.value(built)).toBe(3);
  await loader.db.query('begin; lock t nowait; commit');
  gate.release();
  await resultOf(handle);
  expect(attached()).toBe(true);
  const db = openDatabase(loader.db.url);
  onTestFinished(() => db.close());
  expect(await traceKey(db, { table: 't' }, 4n)).toMatchObject({ file: paths[1], row: 2 });
  const later = loader.write('later.csv', 'n,day\n7,2031-01-09\n');
  await loader.load({ table: 't', source: later, partitionBy });
  await auditAll(loader.db, [...paths, later]);
});

describe('publish inserts', () => {
  const march = `create table own partition of t for values from ('2031-03-20') to ('2031-04-01')`;
  const trigger = `create function f() returns trigger language plpgsql as 'begin return new; end';
    create trigger f before insert on t for each row execute function f()`;

  test.each([
    ['a partition that exists', march],
    [
      'a period in the default partition',
      `create table rest partition of t default; insert into t values (0, 0, '2031-03-02')`,
    ],
    ['a trigger', trigger],
    ['an index that is gone', 'drop index spare'],
    ['a new check', 'alter table t add check (n < 9)'],
  ])('after %s, made during staging', async (_, change) => {
    await create('create index spare on t (n)');
    const { paths, spec } = attachable();
    const { handle, gate } = await heldAt(loader, spec, 'publish.indexed');
    await loader.db.query(change);
    gate.release();
    await resultOf(handle);
    expect(attached()).toBe(false);
    await loader.db.query('delete from t where sk = 0');
    await auditAll(loader.db, paths);
  });

  test.each([
    ['some rows are for a partition that exists', march, {}],
    ['the table has a trigger', trigger, {}],
    ['a check asks the clock', `alter table t add check (day > current_date - 99999)`, {}],
    ['rows may be rejected', '', { maxRejects: 1 }],
  ])('if %s', async (_, setUp, more) => {
    await create(setUp);
    const { paths, spec } = attachable();
    await loader.load({ ...spec, ...more });
    expect([attached(), probes.seen('publish.indexed')]).toEqual([false, []]);
    await auditAll(loader.db, paths);
  });

  test.each(['timestamptz default now()', 'serial', 'int generated always as identity'])(
    'if it leaves out a column that is %s',
    async (type) => {
      await create(`alter table t add more ${type}`);
      await loader.load(attachable().spec);
      expect(attached()).toBe(false);
    },
  );

  test.each([
    ['all in the attachable table', '2031-03-19'],
    ['partly apart', '2031-03-31'],
  ])('if the keys have shifted, with the rows %s', async (_, last) => {
    await create(march);
    const { paths, spec } = attachable(last);
    const { handle, gate } = await heldAt(loader, spec, 'stage.committed', { partition: 2 });
    const rival = loader.write('rival.csv', 'n,day\n0,2030-01-01\n');
    await loader.load({ table: 't', source: rival, partitionBy });
    gate.release();
    await resultOf(handle);
    expect(attached()).toBe(false);
    await auditAll(loader.db, [rival, ...paths]);
  });

  test.each([
    ['between two stages', 'stage.started', { partition: 1 }],
    ['after the last stage', 'stage.committed', { partition: 2 }],
  ])('for a snapshot taken %s, which sees none of the load', async (_, point, details) => {
    await create();
    const { paths, spec } = attachable();
    const { handle, gate } = await heldAt(loader, spec, point, details);
    const reader = await session();
    await reader.query('begin isolation level repeatable read; table t');
    gate.release();
    await resultOf(handle);
    const { rows } = await reader.query('table t');
    await reader.query('rollback');
    expect(rows).toEqual([]);
    await auditAll(loader.db, paths);
  });

  test('if a publication appears', async () => {
    const { paths, spec } = attachable();
    const { handle, gate } = await heldAt(loader, spec, 'publish.indexed');
    await loader.db.query('create publication p');
    onTestFinished(async () => void (await loader.db.query('drop publication p')));
    gate.release();
    await resultOf(handle);
    expect(attached()).toBe(false);
    await auditAll(loader.db, paths);
  });
});

test.each([
  ['no date', '', 'alter table t drop constraint t_pkey, alter day drop not null'],
  ['an infinite date', 'infinity', ''],
  ['a broken check', '2031-03-31', 'alter table t add check (n < 6)'],
  ['a repeat', '2031-03-01', 'create unique index on t (day)'],
  [
    'a broken foreign key',
    '2031-03-31',
    `create table ns (n int primary key); insert into ns select generate_series(1, 5);
     alter table t add foreign key (n) references ns`,
  ],
])('a row with %s is named, and nothing is left', async (_, last, setUp) => {
  await create(setUp);
  const { paths, spec } = attachable(last);
  const { handle, gate } = await heldAt(loader, spec, 'stage.started', { partition: 2 });
  expect(await loader.db.stagingTables()).toHaveLength(3);
  gate.release();
  expect(await failureOf(handle)).toMatchObject({ file: paths[2], line: 3 });
  expect([await describePartitions('t'), await loader.db.stagingTables()]).toEqual([[], []]);
});

test('a late attempt adds no row, and a stalled one does not hold up the load', async () => {
  const { paths, spec } = attachable();
  const { handle, gate, ref } = await heldAt(loader, spec, 'stage.started');
  const finishLate = await zombie(loader, stage, ref, 0).runUntil('stage.beforeReceipt');
  gate.release();
  await probes.waitFor('publish.committed');
  await expect(finishLate()).rejects.toThrow('no longer open');
  await resultOf(handle);
  await auditAll(loader.db, paths);
});

test('a publish that dies after attaching attaches again', async () => {
  await create();
  const { paths, spec } = attachable();
  const { handle, gate } = await heldAt(loader, spec, 'publish.attached');
  expect(await loader.db.value('select count(*) from t')).toBe('0');
  await loader.db.query(`select pg_terminate_backend(pid) from pg_stat_activity
    where datname = current_database() and state = 'idle in transaction'`);
  gate.release();
  await resultOf(handle);
  expect(probes.seen('publish.attached')).toHaveLength(2);
  await auditAll(loader.db, paths);
});

test.each([
  ['truncate', 'r'],
  ['drop table', 'r'],
  ['drop table', 'p'],
])('after %s of a staged table of kind %s, it plans again', async (damage, kind) => {
  const { paths, spec } = attachable();
  const { handle, gate } = await heldAt(loader, spec, 'stage.started', { partition: 2 });
  const find = `select relname from pg_class where relkind = $1 and relname like 'stage\\_%'`;
  await loader.db.query(`${damage} ${await loader.db.value(find, [kind])}`);
  gate.release();
  await resultOf(handle);
  expect([probes.seen('plan.committed').length, attached()]).toEqual([2, true]);
  await auditAll(loader.db, paths);
});

test('the sweeper drops what a dead load has built', async () => {
  const { paths, spec } = attachable();
  const { handle, gate, loadId } = await heldAt(loader, spec, 'publish.indexed');
  await loader.db.query(`update gapfree.loads set state = 'abandoned' where id = $1`, [loadId]);
  expect(await loader.db.stagingTables()).toHaveLength(4);
  await loader.load({ table: 'other', source: paths[0] });
  expect(await loader.db.stagingTables()).toEqual([]);
  gate.release();
  await failureOf(handle);
  expect(await loader.db.exists('t')).toBe(false);
});
