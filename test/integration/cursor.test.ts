import { describe, expect, test } from 'vitest';
import { resetCursor, showCursors } from '../../steps/audit/cursor.js';
import { undoLoad } from '../../steps/audit/undo.js';
import { codesOf, day, useShop } from '../support/cursor-source.js';
import { failureOf, resultOf } from '../support/steps.js';
import { heldAt } from './faults/races.js';

const shop = useShop();
const { loader, add, addLate, spec, ids } = shop;
const { load, failure } = loader;
const position = async () => (await showCursors(shop.ledger, 't')).cursors[0]?.position;

describe('an append', () => {
  test('gets each row once: new ones, ties, exact copies and NULLs', async () => {
    await add([1, 1], [2, 2], [2, 2], [3, null]);
    expect(await load(spec())).toMatchObject({ cursor: { from: null, to: day(2) }, warnings: [] });
    expect(await load(spec())).toMatchObject({
      status: 'no-op',
      cursor: { from: day(2), to: day(2) },
    });
    expect(await loader.db.stagingTables()).toEqual([]);

    await add([2, 2], [4, 2], [5, 3], [6, null]);
    expect(await load(spec())).toMatchObject({
      rows: { read: 4, inserted: 4 },
      firstKey: '5',
      cursor: { from: day(2), to: day(3) },
      warnings: [],
    });
    expect((await load(spec())).status).toBe('no-op');
    expect(await ids()).toEqual([1, 2, 2, 3, 2, 4, 5, 6]);
  });

  test.each([
    ['bigint', '9007199254740992 + id', '9007199254740995', 1],
    ['numeric(12,8)', 'id * 0.1 - 1.00000001', '-0.700001', 1],
    ['date', `date '2020-02-27' + id`, '2020-03-01', '90m'],
    [
      'timestamp(3)',
      `timestamp '1969-12-31' + id * interval '1ms'`,
      '1969-12-31 00:00:00.003',
      '1ms',
    ],
    [
      'timestamptz',
      `'2020-01-01 01:00+01'::timestamptz + id * interval '1us'`,
      '2020-01-01 00:00:00.000003+00',
      '0s',
    ],
  ])('follows a %s', async (type, value, to, lookBack) => {
    const query = `select id, (${value})::${type} as "Changed At" from orders; -- all`;
    const given = spec({ column: 'changed_at', lookBack }, {}, query);
    await add([1], [2]);
    await load(given);
    await add([2], [3]);
    expect((await load(given)).cursor.to).toBe(to);
    expect((await load(given)).status).toBe('no-op');
    expect(await ids()).toEqual([1, 2, 2, 3]);
  });

  test('is not held back by NaN, whose row it loads once', async () => {
    const query = `select id, case id when 1 then 'NaN' else id::numeric end as n from orders order by id`;
    await add([1], [2]);
    expect((await load(spec('n', {}, query))).cursor.to).toBe('2');
    await add([3]);
    expect((await load(spec('n', {}, query))).cursor.to).toBe('3');
    expect(await ids()).toEqual([1, 2, 3]);
  });

  test('is not carried past the present by a row from the future', async () => {
    await add([1, 1]);
    await shop.db.query(`insert into orders values (2, now() + '1 day'), (3, 'infinity')`);
    expect((await load(spec())).cursor.to).toBe(day(1));
    await shop.db.query('insert into orders values (4, now())');
    await load(spec());
    await load(spec());
    expect(await ids()).toEqual([1, 2, 3, 4]);
  });

  test('begins at start, and no lookBack reaches below it or below the digests', async () => {
    await add([1, 1], [2, 3], [3, 5], [4, 9]);
    const cursor = { column: 'at', start: '2020-01-03T01:00+01:00', lookBack: '2d' };
    expect((await load(spec(cursor))).cursor).toEqual({ from: day(3), to: day(9) });
    await add([5, 7], [6, 6]);
    await load(spec({ ...cursor, lookBack: '30d' }));
    expect(await ids()).toEqual([2, 3, 4, 5]);
    await add([7, 20]);
    await load(spec({ ...cursor, lookBack: '30d' }));
    await add([8, 8]);
    await load(spec({ ...cursor, lookBack: '30d' }));
    expect(await ids()).toEqual([2, 3, 4, 5, 7, 8]);
  });

  test('may wait for its first row', async () => {
    const given = spec({ column: 'at', start: '2020-01-02' });
    await load(given);
    expect(await load(given)).toMatchObject({ status: 'no-op', warnings: [] });
    await add([1, 1], [2, 2]);
    await load(given);
    expect(await ids()).toEqual([2]);
  });

  test('loads a day once, though start falls in the middle of it', async () => {
    await add([1, 1], [2, 2]);
    const cursor = { column: 'at', start: '2020-01-02T12:00' };
    const given = spec(cursor, {}, 'select id, at::date from orders');
    await load(given);
    await load(given);
    expect(await ids()).toEqual([2]);
  });

  test('knows a changed row by cursor.key, and warns without one', async () => {
    await add([1, 1], [2, 2], [3, null]);
    const keyed = spec({ column: 'at', key: 'id' }, { table: 'keyed' });
    await Promise.all([load(spec()), load(keyed)]);
    await shop.db.query(`update orders set note = 'paid' where id = 2`);
    expect(codesOf(await load(spec()))).toEqual(['CURSOR_ROWS_CHANGED']);
    for (const to of [4, 5]) {
      await shop.db.query(`update orders set at = '${day(to)}' where id > 1`);
      await load(keyed);
    }
    expect(await ids('keyed')).toEqual([1, 2, 3]);
    await add([2, 6]);
    expect((await failure(keyed)).problem).toContain('does not identify a row');
  });

  test('goes on when its source gains a column, and stops when it loses one', async () => {
    const given = { ...spec(), source: { connection: 'shop', table: 'orders', cursor: 'at' } };
    await add([1, 1]);
    await load(given);
    await shop.db.query(`alter table orders add qty int default 1`);
    await add([2, 1]);
    expect(codesOf(await load({ ...given, newColumns: 'add' }))).toEqual(['COLUMNS_ADDED']);
    expect((await load(given)).status).toBe('no-op');
    expect(await ids()).toEqual([1, 2]);
    await shop.db.query('alter table orders drop note');
    expect((await failure(given)).problem).toContain('"note", which the query no longer has');
    await resetCursor(shop.ledger, 't', { to: '2020-01-02' });
    await shop.db.query(`insert into orders values (3, '${day(2)}')`);
    expect((await load(given)).rows.inserted).toBe(1);
  });

  test('keeps large results in order, and digests only what it will read again', async () => {
    const fill = (from, to) =>
      shop.db.query(`insert into orders select n, '${day(1)}'::timestamptz + n / 10 * interval '1s',
        E'a\\t\\\\\\n' || n from generate_series(${from}, ${to}) n`);
    await fill(1, 20_004);
    await load(spec());
    await fill(20_005, 40_001);
    const { loadId } = await load(spec('at', { partitionBytes: 100_000 }));
    const wrong = `select count(*)::int from t where id <> sk or note <> E'a\\t\\\\\\n' || id`;
    expect([await loader.db.value(wrong), (await ids()).length]).toEqual([0, 40_001]);
    const digests = `select count(*)::int from gapfree.cursor_digests
      where digest_set = (select digest_set from gapfree.cursors where load_id = $1)`;
    expect(await loader.db.value(digests, [loadId])).toBe(5 + 2);
  });
});

describe('a transaction that commits after a later one', () => {
  test('is waited for', async () => {
    const commit = await addLate([1, 1]);
    await add([2, 2]);
    const { handle, gate } = await heldAt(loader, spec(), 'plan.transactionsNoted');
    gate.release();
    await commit();
    expect((await resultOf(handle)).cursor.to).toBe(day(2));
    expect(await ids()).toEqual([1, 2]);
  });

  test('holds the cursor back while it is open, though another has begun by its end', async () => {
    await add([1, 1]);
    await load(spec());
    const commit = await addLate([2, 2]);
    await add([3, 3]);
    expect(await load(spec())).toMatchObject({ cursor: { to: day(1) }, warnings: [] });
    expect((await showCursors(shop.ledger, 't')).cursors).toMatchObject([{ pending: day(3) }]);
    await add([4, 3]);
    const held = await load(spec('at', { failOnWarning: true }));
    expect([held.cursor.to, codesOf(held)]).toEqual([day(1), ['CURSOR_HELD']]);

    await commit();
    await addLate([5, 4]);
    expect((await load(spec())).cursor.to).toBe(day(3));
    expect(await ids()).toEqual([1, 3, 4, 2]);
  });
});

describe('the position', () => {
  test('is left alone by a dry run, a failure and a cancellation', async () => {
    await add([1, 1]);
    await load(spec());
    await add([2, 2]);
    expect(await load(spec('at', { dryRun: true }))).toMatchObject({
      rows: { inserted: 1 },
      cursor: { from: day(1), to: day(2) },
    });
    const failing = await heldAt(loader, spec(), 'publish.beforeCommit');
    failing.gate.fail(new Error('Stopped.'));
    await failureOf(failing.handle);
    const cancelled = await heldAt(loader, spec(), 'stage.committed');
    await cancelled.handle.cancel();
    await failureOf(cancelled.handle);
    expect(await position()).toBe(day(1));
    await load(spec());
    expect(await ids()).toEqual([1, 2]);
  });

  test.each([
    ['a rival', () => load(spec()), [1, 2, 3]],
    ['an undo', ({ loadId }) => undoLoad(shop.ledger, loadId), [1, 2, 3]],
    ['a reset', () => resetCursor(shop.ledger, 't'), [1, 1, 2, 3]],
    [
      'a crash that empties the digests',
      async () => {
        const digests = `select attrelid::regclass::text from pg_attribute
          where attname = 'copies' and attrelid::regclass::text like '%stage%'`;
        await loader.db.query(`truncate ${await loader.db.value(digests)}`);
      },
      [1, 2, 3],
    ],
  ])('is read again after %s', async (_, meanwhile, expected) => {
    await add([1, 1]);
    const first = await load(spec());
    await add([2, 1], [3, 2]);
    const slow = await heldAt(loader, spec(), 'publish.beforeLock');
    await meanwhile(first);
    slow.gate.release();
    await resultOf(slow.handle);
    expect((await load(spec())).status).toBe('no-op');
    expect(await ids()).toEqual(expected);
  });

  test('lets rivals create the table and load each row once', async () => {
    await add([1, 1], [2, 2], [3, null]);
    await Promise.all([1, 2, 3].map(() => load(spec())));
    expect(await ids()).toEqual([1, 2, 3]);
  });

  test('goes back with each undo, and so do the digests', async () => {
    const loads = [];
    for (const rows of [
      [[1, 1]],
      [
        [2, 1],
        [3, 2],
      ],
      [
        [4, 2],
        [5, 3],
      ],
    ]) {
      await add(...rows);
      loads.push(await load(spec()));
    }
    await undoLoad(shop.ledger, loads[2].loadId);
    await undoLoad(shop.ledger, loads[1].loadId);
    expect(await position()).toBe(day(1));
    expect((await load(spec())).rows.inserted).toBe(4);
    expect(await ids()).toEqual([1, 2, 3, 4, 5]);
  });

  test('loses old digests, and says so if an undo needs them', async () => {
    const loads = [];
    for (const n of [1, 2, 3]) {
      await add([n, n]);
      loads.push(await load(spec()));
      await loader.db.query(`update gapfree.cursors set moved_at = moved_at - interval '31 days'`);
    }
    const digests = `select count(*)::int from gapfree.cursor_digests
      where digest_set = (select digest_set from gapfree.cursors where load_id = $1)`;
    expect(await loader.db.value(digests, [loads[2].loadId])).toBe(2);
    await undoLoad(shop.ledger, loads[2].loadId);
    expect((await load(spec('at', { dryRun: true }))).rows.inserted).toBe(1);
    await undoLoad(shop.ledger, loads[1].loadId);
    expect((await failure(spec())).problem).toContain('no longer knows its last rows');
  });

  test('is moved by a reset, which keeps the rows without a value loaded', async () => {
    await add([1, 1], [2, 2], [3, 3], [4, null]);
    const { loadId } = await load(spec());
    const reset = (options) => resetCursor(shop.ledger, 't', options);
    await expect(reset({ to: '7' })).rejects.toMatchObject({ code: 'INVALID_USAGE' });
    await expect(reset({ name: 'other' })).rejects.toMatchObject({ code: 'BAD_CURSOR' });
    expect(await reset({ to: '2020-01-02' })).toMatchObject({ from: day(3), to: '2020-01-02' });
    const again = await load(spec());
    expect(await ids()).toEqual([1, 2, 3, 4, 2, 3]);
    await undoLoad(shop.ledger, again.loadId);
    expect((await undoLoad(shop.ledger, loadId)).warnings).toEqual([
      expect.stringContaining('reset'),
    ]);
    await reset({});
    await load(spec());
    expect(await ids()).toEqual([1, 2, 3, 4]);
  });

  test('has a name, and is not shared by mistake', async () => {
    await add([1, 5], [2, 1]);
    const only = (id, name?) =>
      spec({ column: 'at', name }, {}, `select * from orders where id = ${id}`);
    await load(only(1));
    await load(only(2, 'second'));
    expect(await ids()).toEqual([1, 2]);
    expect((await showCursors(shop.ledger, 't')).cursors).toMatchObject([
      { name: 'default', column: 'at', connection: 'shop', position: day(5) },
      { name: 'second', position: day(1) },
    ]);
    expect(codesOf(await load(only(2)))).toEqual(['QUERY_CHANGED']);
    expect((await failure(spec('id'))).problem).toContain('follows the column "at"');
    shop.sourceConnections.set('other', shop.db.url);
    const other = { ...spec(), source: { ...spec().source, connection: 'other' } };
    expect((await failure(other)).problem).toContain('follows the connection "shop"');
  });

  const copy = 'create table saved (like t including all); insert into saved table t';
  test.each([
    ['a rename', 'alter table t rename to u', { table: 'u' }, [], [1, 2, 3]],
    ['a drop', 'drop table t', {}, [], [1, 2, 3]],
    ['a truncate', 'truncate t', {}, ['KEYS_REISSUED', 'TABLE_EMPTIED'], [3]],
    ['a truncate, with reload', 'truncate t', { reload: true }, ['KEYS_REISSUED'], [1, 2, 3]],
    [
      'a restore from before a load',
      'drop table t; alter table saved rename to t',
      {},
      ['TABLE_RESTORED'],
      [1, 2, 3],
    ],
  ])('follows its table through %s', async (_, sql, fields, codes, expected) => {
    await add([1, 1]);
    await load(spec());
    await loader.db.query(copy);
    await add([2, 2]);
    await load(spec());
    await loader.db.query(sql);
    await add([3, 3]);
    expect(codesOf(await load(spec('at', fields)))).toEqual(codes);
    expect(await ids(fields.table)).toEqual(expected);
  });

  test('outlasts the replace of a window, but not of the table', async () => {
    await add([1, 1]);
    await load(spec());
    const replace = {
      source: { connection: 'shop', table: 'orders' },
      table: 't',
      mode: 'replace',
    };
    await load({ ...replace, replace: { by: ['id'] } });
    expect(await position()).toBe(day(1));
    await load(replace);
    expect(await position()).toBeUndefined();
  });
});

test.each([
  ['missing', {}, 'BAD_CURSOR', 'which the query lacks'],
  ['note', {}, 'BAD_CURSOR', '"note" is text'],
  [{ column: 'id', lookBack: '5m' }, {}, 'BAD_CURSOR', 'a number, such as'],
  [{ column: 'at', lookBack: 5 }, {}, 'BAD_CURSOR', 'a duration, such as'],
  [{ column: 'at', start: 5 }, {}, 'BAD_CURSOR', 'cursor.start'],
  [{ column: 'at', key: 'nope' }, {}, 'BAD_CURSOR', 'cursor.key names "nope"'],
  [{ column: 'at', start: "1' or '1" }, {}, 'INVALID_SPEC', 'source.cursor.start must be'],
  ['at', { mode: 'replace' }, 'INVALID_SPEC', 'cannot be "replace" with a cursor'],
])('refuses the cursor %j with %j', async (cursor, fields, code, words) => {
  expect(await failure(spec(cursor, fields))).toMatchObject({
    code,
    message: expect.stringContaining(words),
  });
});
