import { describe, expect, onTestFinished, test } from 'vitest';
import { connect } from '../support/database.js';
import { useSteps } from '../support/steps.js';
import {
  loadTogether,
  nightOfStar,
  stageTogether,
  starNights as star,
} from '../support/together.js';
import { untilSessions } from './faults/races.js';

const sourceConnections = new Map();
const loader = useSteps({ sourceConnections });
const { probes, write } = loader;
const rows = (sql) => loader.db.rows(sql);

const night = (n, more) => nightOfStar(loader, n, more);
const append = (table, csv, more = {}) => ({
  table,
  source: write(`${table}-${Buffer.from(csv).toString('hex').slice(-40)}.csv`, csv),
  ...more,
});

async function client() {
  const other = await connect(loader.db.url);
  onTestFinished(() => other.end());
  return Object.assign(other, {
    value: async (text) => (await other.query({ text, rowMode: 'array' })).rows[0][0],
  });
}

/** All that a load can change, in the tables and in the ledger. */
async function everything() {
  const tables = await rows(`select oid::regclass::text from pg_class
    where relnamespace = 'public'::regnamespace and relkind in ('r', 'p') order by 1`);
  const state = {
    sequences: await rows(
      `select sequencename, last_value from pg_sequences where schemaname = 'public'`,
    ),
  };
  for (const table of [...tables.flat(), 'gapfree.key_ranges', 'gapfree.feeds', 'gapfree.inferred'])
    state[table] = await rows(`select t::text from ${table} t order by 1`);
  return state;
}

describe('loads that are published together', () => {
  test('create a star, and then change it, each at its first plan', async () => {
    for (const n of [1, 2]) {
      const together = await stageTogether(loader, night(n));
      const results = await together.finish();
      expect(together.setbacks).toEqual([]);
      expect(results.map(({ status, lastKey }) => [status, lastKey])).toEqual(
        Array(3).fill(['published', `${n + 1}`]),
      );
      expect(await loader.db.value(star)).toBe(`${n}${n}${n} x${n + 1}`);
    }
    expect(await loader.db.stagingTables()).toEqual([]);
  });

  test.each([0, 1, 2])('change nothing when load %i fails, and name it', async (at) => {
    await loadTogether(loader, night(1));
    const { table } = night(2)[at];
    await loader.db.query(`alter table ${table} add check (night < 2)`);
    const before = await everything();
    const together = await stageTogether(loader, night(2));
    await expect(together.publish()).rejects.toMatchObject({
      code: 'CONSTRAINT_VIOLATION',
      parts: { loadId: together.refs()[at].loadId },
    });
    await together.abandon();
    expect(await everything()).toEqual(before);
  });

  test('show readers one night or the other, in one statement and in one snapshot', async () => {
    await loadTogether(loader, night(1));
    const [fresh, old] = [await client(), await client()];
    const together = await stageTogether(loader, night(2));
    const gates = [
      ...together.refs().map(({ loadId }) => probes.holdOnce('publish.locked', { loadId })),
      probes.holdOnce('publish.beforeCommit'),
    ];
    const finished = together.finish();
    for (const gate of gates) {
      await gate.reached;
      await old.query('rollback; begin isolation level repeatable read; table customers');
      expect(await fresh.value(star)).toBe('111 x2');
      gate.release();
    }
    await finished;
    expect([await old.value(star), await fresh.value(star)]).toEqual(['111 x2', '222 x3']);
    await old.query('rollback');
  });

  test('lock in name order, so that rivals in the opposite order only wait', async () => {
    await loader.db.query(
      'create table a (sk bigint primary key, n int); create table b (like a including all)',
    );
    const first = await stageTogether(loader, [append('b', 'n\n1\n'), append('a', 'n\n1\n')]);
    const second = await stageTogether(loader, [append('a', 'n\n2\n'), append('b', 'n\n2\n')]);
    const gate = probes.holdOnce('publish.locked');
    const finishing = first.finish();
    await gate.reached;
    const rival = second.finish();
    await untilSessions(loader.db, `wait_event_type = 'Lock'`, 1);
    expect(probes.seen('publish.locked')).toHaveLength(1);
    gate.release();
    await Promise.all([finishing, rival]);
    const both = [
      ['1', 1],
      ['2', 2],
    ];
    expect([await rows('table a'), await rows('table b')]).toEqual([both, both]);
  });

  test('give the same results when repeated, and lose to an abandon of any one', async () => {
    const together = await stageTogether(loader, night(1));
    expect(await together.publish()).toEqual(await together.publish());
    await together.finish();
    const late = await stageTogether(loader, night(2));
    await loader.step('abandon', late.refs()[2], { code: 'NO_ROWS', problem: 'No.' });
    await expect(late.publish()).rejects.toMatchObject({ code: 'ABANDONED' });
    await late.abandon();
    expect(await loader.db.value(star)).toBe('111 x2');
  });

  test('name every load that has lost its staging', async () => {
    const together = await stageTogether(loader, night(1));
    for (const table of await loader.db.stagingTables())
      await loader.db.query(`truncate gapfree.${table}`);
    await together.finish();
    const lost = (load) => ({ load, partitions: [0] });
    expect(together.setbacks).toEqual([{ kind: 'lost', ...lost(0), others: [lost(1), lost(2)] }]);
    expect(await loader.db.value(star)).toBe('111 x2');
  });

  test('name each load whose plan is stale, also through what it foresaw', async () => {
    const together = await stageTogether(loader, night(1));
    await loader.db.query('create table products (sk int primary key, code varchar(9), night int)');
    await together.finish();
    expect(together.setbacks.map(({ kind, load }) => `${kind} ${load}`)).toEqual([
      'stale 1',
      'stale 2',
    ]);
    expect(await loader.db.value(star)).toBe('111 x2');
  });

  test('move sequences only once every load is written', async () => {
    await loader.db.query(
      `create table a (sk bigserial primary key, n int); create table b (like a including all)`,
    );
    await loader.db.query(`alter table b alter sk drop default`);
    const together = await stageTogether(loader, [append('a', 'n\n1\n2\n'), append('b', 'n\n1\n')]);
    const gate = probes.holdOnce('publish.locked', { loadId: together.refs()[1].loadId });
    const finished = together.finish();
    await gate.reached;
    expect(
      await rows(
        `select from pg_locks where relation = 'a_sk_seq'::regclass and mode ~ 'ShareRow'`,
      ),
    ).toEqual([]);
    gate.release();
    await finished;
    expect(await rows('insert into a (n) values (3) returning sk')).toEqual([['3']]);
  });

  test('take no shortcut', async () => {
    const large = (table) =>
      append(table, `n\n${'1234567\n'.repeat(600)}`, { partitionBytes: 1024, parallelism: 1 });
    await loader.db.query('create table old (sk bigint primary key, n bigint)');
    const together = await stageTogether(loader, [large('old'), large('young')]);
    expect(together.loads[0].allocated.offsets.length).toBeGreaterThan(1);
    expect(together.loads[0].allocated.lanesBesidePublish).toBeUndefined();
    await together.finish();
    expect(probes.seen('publish.adopted')).toEqual([]);
  });

  test("keep foreign keys between the tables, and each load's deferred constraints", async () => {
    await loader.db.query(`create table parts (sk bigint primary key, code text unique);
      create table bins (sk bigint primary key, code text, part text references parts (code),
        place int unique deferrable initially deferred)`);
    const bins = (csv) =>
      append('bins', `code,part,place\n${csv}`, { mode: 'merge', merge: { naturalKey: 'code' } });
    await loadTogether(loader, [append('parts', 'code\nx\n'), bins('a,x,1\n')]);
    // The update takes place 2, and the trigger frees it only after the insert.
    await loader.db.query(`insert into bins values (2, 'b', 'x', 2);
      create function make_room() returns trigger language plpgsql
        as $$ begin update bins set place = 9 where code = 'b'; return null; end $$;
      create trigger make_room after insert on bins execute function make_room()`);
    await loadTogether(loader, [append('parts', 'code\ny\n'), bins('a,y,2\nc,y,3\n')]);
    expect(await rows('select code, part, place from bins order by sk')).toEqual([
      ['a', 'y', 2],
      ['b', 'x', 9],
      ['c', 'y', 3],
    ]);
  });

  test('look up by a column that an earlier load adds, and in a type that it widens', async () => {
    const dimension = (csv) =>
      append('d', csv, {
        mode: 'dimension',
        dimension: { naturalKey: 'id' },
        newColumns: 'add',
        widen: true,
      });
    await loader.load(dimension('id\n1\n'));
    const lookups = [
      { column: 'by_id', dimension: 'd', match: { id: 'id' } },
      { column: 'by_name', dimension: 'd', match: { name: 'name' } },
    ];
    const together = await stageTogether(loader, [
      dimension('id,name\n1,one\n2.5,two\n'),
      append('f', 'id,name\n2.5,one\n', { lookups }),
    ]);
    await together.finish();
    expect(together.setbacks).toEqual([]);
    expect(await rows('select by_id, by_name from f')).toEqual([['2', '1']]);
  });

  test('say when they have too many partitions', async () => {
    const together = await stageTogether(loader, [append('a', 'n\n1\n')]);
    const [ref] = together.refs();
    await expect(loader.step('publishTogether', Array(2001).fill(ref))).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
    });
    await together.abandon();
  });
});

test('a load that alters tables waits for their readers before it writes any', async () => {
  await loadTogether(loader, [append('a', 'n\n1\n'), append('b', 'n\n1\n')]);
  const wider = (table) => append(table, 'n,m\n2,2\n', { newColumns: 'add' });
  const together = await stageTogether(loader, [wider('a'), wider('b')]);
  const reader = await client();
  await reader.query('begin; table b');
  probes.reset();
  const finished = together.finish();
  await probes.waitFor('publish.beforeLocks', { loadId: together.refs()[0].loadId }, 2);
  expect(probes.seen('publish.locked')).toEqual([]);
  expect(await reader.value('select count(*) from a join b using (n)')).toBe('1');
  await reader.query('commit');
  await finished;
  expect(await loader.db.value('select count(*) from a join b using (m)')).toBe('1');
});

describe('loads of one table', () => {
  const partitionBy = { column: 'day', per: 'month' };
  const merge = { mode: 'merge', merge: { naturalKey: 'id' } };
  const history = {
    mode: 'dimension',
    dimension: { naturalKey: 'id', history: 'v', effectiveAt: { column: 'at' } },
  };
  const window = { mode: 'replace', replace: { column: 'day', per: 'month' }, partitionBy };
  const cases = {
    'two appends': [['id\n1\n'], ['id\n2\n']],
    'the same file twice': [['id\n1\n'], ['id\n1\n']],
    'a new column': [['id\n1\n'], ['id,v\n2,1.5\n', { newColumns: 'add' }], ['id,v\n3,2\n']],
    'a replace, and an append': [['id\n1\n', { mode: 'replace' }], ['id\n2\n']],
    'an append, and a replace': [['id\n1\n2\n'], ['id\n3\n', { mode: 'replace' }]],
    'two merges': [
      ['id,v\n1,a\n2,b\n', merge],
      ['id,v\n2,c\n3,d\n', merge],
    ],
    'versions, and an overwrite': [
      ['id,v,at\n1,a,2031-01-01\n', history],
      ['id,v,at\n1,b,2031-02-01\n', history],
      ['id,v\n1,c\n', { mode: 'dimension', dimension: { naturalKey: 'id' } }],
    ],
    'partitions, and a restated month': [
      ['day,v\n2031-01-05,1\n2031-02-05,2\n', { partitionBy }],
      ['day,v\n2031-02-06,3\n2031-03-01,4\n', window],
    ],
    'an empty file first': [[''], ['id\n1\n']],
  };
  const gist = ({ status, firstKey, lastKey, rows, rowsRemoved, files }) => ({
    status,
    firstKey,
    lastKey,
    rows,
    rowsRemoved,
    files,
  });

  test.each(Object.entries(cases))('do as they would one by one: %s', async (_, loads) => {
    const specs = (table, more = {}) =>
      loads.map(([csv, spec]) => append(table, csv, { ...spec, ...more }));
    const rehearsed = await loadTogether(loader, specs('together', { dryRun: true }));
    // On the second night the table exists, and remembers.
    for (const first of loads.length === 3 && loads[0][1] ? [true] : [true, false]) {
      const expected = [];
      for (const spec of specs('alone')) expected.push(gist(await loader.load(spec)));
      const together = await stageTogether(loader, specs('together'));
      expect((await together.finish()).map(gist)).toEqual(expected);
      expect(together.setbacks).toEqual([]);
      expect(await rows('table together order by sk')).toEqual(
        await rows('table alone order by sk'),
      );
      if (first)
        expect(rehearsed.map(gist)).toEqual(
          expected.map((each) => ({ ...each, status: 'dry-run' })),
        );
    }
  });

  test('each replace their own changed file', async () => {
    const specs = ['a', 'b'].map((name) => ({
      table: 't',
      source: `${name}/*.csv`,
      onChangedFile: 'replace',
    }));
    for (const name of ['a/1', 'b/1', 'b/2']) write(`${name}.csv`, `v\n${name}\n`);
    await loadTogether(loader, specs);
    for (const name of ['a/1', 'b/1']) write(`${name}.csv`, `v\n${name} again\n`);
    await loadTogether(loader, specs);
    expect((await rows('select v from t order by sk')).flat()).toEqual([
      'b/2',
      'a/1 again',
      'b/1 again',
    ]);
  });

  test('are refused where the first always overtakes the second', async () => {
    const copy = (name) => ({ table: 't', source: write(name, 'n\n1\n'), onSameContent: 'skip' });
    await expect(loadTogether(loader, [copy('a.csv'), copy('b.csv')])).rejects.toThrow(
      /cannot follow an earlier load/,
    );
    expect(await loader.db.exists('t')).toBe(false);
  });

  test('follow a cursor each, which stays where it was if one fails', async () => {
    sourceConnections.set('app', loader.db.url);
    await loader.db.query(`create table src (id int primary key); insert into src values (1), (2);
      create table t (sk bigint primary key, id int, constraint small check (id < 10))`);
    const specs = [
      { table: 't', source: { connection: 'app', table: 'src', cursor: { column: 'id' } } },
      append('t', 'id\n10\n'),
    ];
    await expect(loadTogether(loader, specs)).rejects.toMatchObject({
      code: 'CONSTRAINT_VIOLATION',
    });
    await loader.db.query('alter table t drop constraint small');
    await loadTogether(loader, specs);
    await loader.db.query('insert into src values (3)');
    await loadTogether(loader, specs);
    expect((await rows('select id from t order by sk')).flat()).toEqual([1, 2, 10, 3]);
  });
});

describe('dry runs that are rehearsed together', () => {
  const counts = ({ rows, firstKey, lastKey, lookups }) => ({ rows, firstKey, lastKey, lookups });
  const relations = `select relname from pg_class where relname ~ '^stage_'`;

  test('foretell the first night and the next, and leave nothing behind', async () => {
    for (const n of [1, 2]) {
      const before = await everything();
      const rehearsed = await loadTogether(loader, night(n, { dryRun: true }));
      expect(await everything()).toEqual(before);
      expect(await rows(relations)).toEqual([]);
      expect(rehearsed[2].preview.firstRows.at(-1)).toMatchObject({
        customer_sk: `${n + 1}`,
        product_sk: `${n + 1}`,
      });
      expect(rehearsed.map(counts)).toEqual((await loadTogether(loader, night(n))).map(counts));
    }
  });

  test('hold up no writer', async () => {
    await loadTogether(loader, night(1));
    const together = await stageTogether(loader, night(2, { dryRun: true }));
    const gate = probes.holdOnce('publish.beforeCommit');
    const finished = together.finish();
    await gate.reached;
    expect((await loadTogether(loader, night(3))).map(({ status }) => status)).toEqual(
      Array(3).fill('published'),
    );
    gate.release();
    await finished;
  });

  test('find generated values, inferred members and the parents of a foreign key', async () => {
    await loader.db.query(`create table d (sk bigserial primary key, code text unique,
        loud text generated always as (upper(code)) stored);
      create table f (sk bigint primary key, d_sk bigint references d); create table g (like f including all)`);
    const facts = (table, csv, match, onMissing) =>
      append(table, csv, { lookups: [{ column: 'd_sk', dimension: 'd', match, onMissing }] });
    const specs = [
      append('d', 'code\na\n'),
      facts('f', 'c\nA\n', { loud: 'c' }, 'fail'),
      facts('g', 'c\na\nb\n', { code: 'c' }, 'infer'),
      facts('f', 'c\nb\n', { code: 'c' }, 'fail'),
    ];
    const before = await everything();
    const rehearsed = await loadTogether(
      loader,
      specs.map((spec) => ({ ...spec, dryRun: true })),
    );
    expect(await everything()).toEqual(before);
    expect(rehearsed.map(({ preview }) => preview.wouldFail)).toEqual(Array(4).fill(undefined));
    expect(rehearsed.map(counts)).toEqual((await loadTogether(loader, specs)).map(counts));
  });
});
