import { afterEach, expect, test } from 'vitest';
import { publish } from '../../../steps/publish.js';
import { publishEarly } from '../../../steps/publish-early.js';
import { Session } from '../../../warehouse/session.js';
import { connect } from '../../support/database.js';
import { failureOf, resultOf, useSteps } from '../../support/steps.js';
import { auditAll, columns, heldAt, input, untilOneWaitsForALock, zombie } from './races.js';

// No fault is retried, so each load shows what one attempt does.
const loader = useSteps({ retryDeadlineMs: 0 });
const createTable = (name = 't') =>
  loader.db.query(`create table ${name} (sk bigint primary key, ${columns})`);
const oneRow = (table, row = { n: 1 }) => ({ table, source: { rows: [row] } });

// They must end before the schema is dropped, also after a failure.
const holders = [];
afterEach(() => Promise.all(holders.splice(0).map((client) => client.end())));

/** Another program's open transaction. */
async function holding(sql) {
  const client = await connect(`${loader.db.url}?application_name=nightly`);
  holders.push(client);
  await client.query(`begin; ${sql} /* hunter2 */`);
  return {
    named: new RegExp(
      `pid ${client.processID} \\(role "\\w+", application "nightly", in a transaction for \\d+ s\\)`,
    ),
    end: () => client.query('rollback'),
  };
}

/** The lock timeout that each statement ran under, of those that asked for this table. */
async function timeoutsOfLocks(table, work) {
  const { run } = Session.prototype;
  const timeouts = [];
  Session.prototype.run = async function (sql, values) {
    if (new RegExp(`^(lock|alter) table \\S*"${table}"`).test(sql)) {
      timeouts.push((await run.call(this, 'show lock_timeout')).rows[0].lock_timeout);
    }
    return run.call(this, sql, values);
  };
  await work().finally(() => Object.assign(Session.prototype, { run }));
  return timeouts;
}

test.each([
  ['a writer', 'w', 'insert into w values (9)', { n: 1 }, ['250ms']],
  ['a reader, for a new column', 'r', 'table r', { n: 1, more: 2 }, ['250ms', '250ms']],
  ['a change of the table, at the plan', 'x', 'alter table x add y int', { n: 1 }, []],
])('a load queues only briefly behind %s, and names it', async (_, table, sql, row, waits) => {
  await createTable(table);
  const holder = await holding(sql);
  const spec = { ...oneRow(table, row), newColumns: 'add' };
  const timeouts = await timeoutsOfLocks(table, async () => {
    const { code, message } = await loader.failure(spec);
    expect([code, message]).toEqual(['TABLE_BUSY', expect.stringMatching(holder.named)]);
    expect(message).not.toContain('hunter2');
  });
  expect(timeouts).toEqual(waits);
  await holder.end();
  expect((await loader.load(spec)).lastKey).toBe('1');
});

test('the holder of a row is named too', async () => {
  await loader.db.query(`create table parent (n bigint primary key); insert into parent values (1);
    create table child (sk bigint primary key, n bigint references parent)`);
  const holder = await holding('select from parent for update');
  expect((await loader.failure(oneRow('child'))).message).toMatch(holder.named);
  await holder.end();
});

test('a crowd behind one transaction does not queue for the table one by one', async () => {
  await createTable('c');
  const holder = await holding('insert into c values (9)');
  const held = [];
  for (let n = 0; n < 6; n++) {
    held.push(await heldAt(loader, oneRow('c', { n }), 'publish.beforeLock'));
  }
  const timeouts = await timeoutsOfLocks('c', async () => {
    for (const { gate, handle } of held) {
      gate.release();
      expect((await failureOf(handle)).message).toMatch(holder.named);
    }
  });
  expect(timeouts.length).toBeLessThan(held.length);
  expect(new Set(timeouts)).toEqual(new Set(['250ms']));
  await holder.end();
});

test('a load queues for longer behind writers that come and go, and so gets its turn', async () => {
  await createTable('s');
  const first = await holding('lock s in row exclusive mode');
  await loader.failure(oneRow('s'));
  const second = await holding('lock s in row exclusive mode');
  await first.end();
  const timeouts = await timeoutsOfLocks('s', async () => {
    await loader.failure(oneRow('s'));
    const third = await holding('lock s in row exclusive mode');
    await second.end();
    const handle = await loader.start(oneRow('s'));
    await untilOneWaitsForALock(loader.db);
    await third.end();
    await resultOf(handle);
  });
  expect(timeouts).toEqual(['1s', '4s']);
});

test('a publish does not deadlock with an early publish that is still running', async () => {
  await createTable();
  const { paths, spec } = input(loader, 'a');
  const { handle, gate, ref } = await heldAt(loader, spec, 'stage.committed');
  const finishEarly = await zombie(loader, publishEarly, ref).runUntil('publish.locked');
  const ordinary = zombie(loader, publish, ref).run();
  await untilOneWaitsForALock(loader.db);
  const [first, second] = await Promise.all([finishEarly(), ordinary]);
  expect(second).toEqual(first);
  gate.release();
  await resultOf(handle);
  await auditAll(loader.db, paths);
});
