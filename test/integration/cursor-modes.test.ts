import { describe, expect, test } from 'vitest';
import { codesOf, day, useShop } from '../support/cursor-source.js';
import { resultOf } from '../support/steps.js';
import { heldAt } from './faults/races.js';

const shop = useShop();
const { loader, add, spec } = shop;
const { load, failure } = loader;
const change = (sql) => shop.db.query(sql);

const merge = (fields = {}) => ({ mode: 'merge', merge: { naturalKey: 'id', ...fields } });
const dimension = (fields = {}) => ({
  mode: 'dimension',
  dimension: { naturalKey: 'id', history: 'note', ...fields },
});

describe.each([
  {
    name: 'a merge',
    keeps: merge(),
    mirrors: merge({ onAbsent: 'delete', latestBy: 'at' }),
    live: 'true',
    guard: 'TOO_MANY_DELETED',
    empty: 'NO_ROWS',
  },
  {
    name: 'a dimension',
    keeps: dimension(),
    mirrors: dimension({ onAbsent: 'close' }),
    live: 'is_current',
    guard: 'TOO_MANY_CLOSED',
    empty: 'TOO_MANY_CLOSED',
  },
])('$name', ({ keeps, mirrors, live, guard, empty }) => {
  const held = async (column = 'id') =>
    (await loader.db.rows(`select ${column} || note from t where ${live} order by 1`)).flat();

  test('reads only from its position on, and finds the last rows unchanged', async () => {
    await add([1, 1, 'a'], [2, 2, 'a'], [3, 3, 'a']);
    await load(spec('at', keeps));
    expect((await load(spec('at', keeps))).rows).toMatchObject({ read: 1, unchanged: 1 });
    await change(`update orders set note = 'b', at = '${day(4)}' where id = 1`);
    await add([4, 3, 'a']);
    expect(await load(spec('at', keeps))).toMatchObject({
      rows: { read: 3, unchanged: 1 },
      cursor: { from: day(3), to: day(4) },
    });
    expect(await held()).toEqual(['1b', '2a', '3a', '4a']);
    expect((await failure(spec())).problem).toContain('an append would double rows');
  });

  test('finds deleted rows by their natural keys, even with no row to read', async () => {
    await add([1, 1, 'a'], [2, 2, 'a'], [3, 3, 'a'], [4, 4, 'a']);
    const given = spec('at', mirrors);
    await load(given);
    await change('delete from orders where id in (1, 4)');
    await load({ ...given, dryRun: true });
    expect(await held()).toHaveLength(4);
    expect(await load(given)).toMatchObject({ rows: { read: 0 }, warnings: [] });
    expect(await held()).toEqual(['2a', '3a']);

    await add([1, 4, 'b']);
    await load(given);
    expect(await held()).toEqual(['1b', '2a', '3a']);
    await change('delete from orders where id > 1');
    expect((await failure(given)).code).toBe(guard);
    await change('delete from orders');
    expect((await failure(given)).code).toBe(empty);
  });

  test('reads those keys as it reads its rows, and keeps rows if it cannot', async () => {
    const query = `select case when id > 0 then ' ' || id || '.0' else 'soon' end as "Order No",
      at, note from orders`;
    const columns = { id: { from: 'Order No', type: 'integer' } };
    const given = spec('at', { ...mirrors, columns }, query);
    await add([1, 1], [2, 2], [3, 3], [4, 4]);
    await load(given);
    await change('update orders set id = 0 where id = 2');
    expect(codesOf(await load(given))).toEqual(['ABSENT_KEPT']);
    await change('delete from orders where id = 0');
    await load(given);
    expect(await held()).toEqual(['1', '3', '4']);
  });

  test('is read again, rather than undo a later load that has left the cursor where it was', async () => {
    await add([1, 1, 'a'], [2, 2, 'a']);
    const given = spec('at', mirrors);
    await load(given);
    const slow = await heldAt(loader, given, 'publish.beforeLock');
    await change(`update orders set note = 'b' where id = 2`);
    await add([3, 2, 'a']);
    await load(given);
    slow.gate.release();
    await resultOf(slow.handle);
    expect(await held()).toEqual(['1a', '2b', '3a']);
  });

  test('starts over in a table that was restored without its ledger', async () => {
    await add([1, 1, 'a'], [2, 2, 'a'], [3, 3, 'a'], [4, 1], [5, 1], [6, 1]);
    const given = spec('at', { ...keeps, dimension: keeps.dimension && { naturalKey: 'id' } });
    await load(given);
    await loader.db.query('create table saved (like t including all); insert into saved table t');
    await change(`update orders set note = 'b', at = '${day(4)}' where id = 1`);
    await change(`update orders set at = '${day(5)}' where id = 3`);
    await load(given);
    await loader.db.query('drop table t; alter table saved rename to t');
    await load(given);
    expect(await loader.db.value('select note from t where id = 1')).toBe('b');
  });
});

test('a restored table is known by the rows that its merges have overwritten', async () => {
  await add([1, 1, 'a'], [2, 1, 'a'], [3, 1, 'a']);
  await load(spec('at', merge()));
  await change(`update orders set note = 'b', at = '${day(2)}'`);
  await load(spec('at', merge()));
  await loader.db.query(`create table copy (like t including all); insert into copy table t;
    drop table t; alter table copy rename to t`);
  expect(codesOf(await load(spec('at', merge())))).toEqual([]);
});

test('a merge takes back a row that was absent, however old its latestBy', async () => {
  const query = 'select id, at, note::int as version from orders';
  const given = spec('at', merge({ onAbsent: 'delete', latestBy: 'version' }), query);
  await add([1, 1, '1'], [2, 2, '9'], [3, 1, '1']);
  await load(given);
  await change('delete from orders where id = 2');
  await load(given);
  await add([2, 3, '2']);
  expect((await load(given)).rows.inserted).toBe(1);
});

test.each([
  [{ transform: { name: 'any' } }, 'transform cannot be used'],
  [{ columns: { id: { origin: 'row' } } }, 'only columns of the query in its naturalKey'],
])('onAbsent refuses %j', async (fields, words) => {
  const given = spec('at', { ...merge({ onAbsent: 'delete' }), ...fields });
  expect((await failure(given)).problem).toContain(words);
});
