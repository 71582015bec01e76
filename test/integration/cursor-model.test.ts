import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { limits } from '../../core/limits.js';
import { postgres } from '../../stack/postgres.js';
import { stopServer } from '../../stack/server.js';
import { startStack } from '../../stack/stack.js';
import { undoLoad } from '../../steps/audit/undo.js';
import { openDatabase } from '../../warehouse/database.js';
import { Random } from '../soak/random.js';
import { connect, createDatabase } from '../support/database.js';
import { temporaryHome } from '../support/stack-home.js';
import { failureOf, resultOf, useSteps } from '../support/steps.js';

const seed = process.env.GAPFREE_TEST_SEED ?? '8';
const cases = Number(process.env.GAPFREE_TEST_CASES ?? 1);
const movesPerCase = 70;

const sourceConnections = new Map();
const loader = useSteps({ sourceConnections });

// The source has a server of its own, because prepared transactions are off by default.
let shop: Awaited<ReturnType<typeof createDatabase>>;
const { home, remove } = temporaryHome();
beforeAll(async () => {
  const start = () => startStack({ home, postgres: true, temporal: false, ports: 'free' });
  const administrator = await connect((await start()).databaseUrl);
  await administrator.query('alter system set max_prepared_transactions = 8');
  await administrator.end();
  await stopServer(postgres, home, ['SIGINT']);
  shop = await createDatabase((await start()).databaseUrl);
  sourceConnections.set('shop', shop.url);
});
afterAll(remove);

const clocks = {
  timestamp: { type: 'timestamptz', next: 'now()' },
  sequence: { type: 'bigint', next: `nextval('stamps')` },
};

const rowsOf = async (db, table) =>
  (await db.rows(`select (code, town, at)::text from ${table}`)).flat().sort();

/** A session of the source. It takes a cursor value as it begins, and may commit much later. */
class Writer {
  state = 'idle';
  stamp;

  constructor(
    private readonly name,
    private readonly client,
  ) {}

  async begin(next) {
    await this.client.query('begin');
    this.stamp = (await this.client.query(`select ${next}::text as stamp`)).rows[0].stamp;
    this.state = 'open';
  }

  /** Each writer has codes of its own, so none waits for another. */
  async write(random, merges, at) {
    const code = this.name + random.int(1, merges ? 4 : 1);
    if (merges) await this.client.query('delete from orders where code = $1', [code]);
    if (merges && random.chance(0.25)) return;
    const town = `t${random.int(1, merges ? 99 : 2)}`;
    await this.client.query('insert into orders values ($1, $2, $3)', [code, town, at]);
  }

  async prepare() {
    await this.client.query(`prepare transaction '${this.name}'`);
    this.state = 'prepared';
  }

  async end(verb) {
    if (this.state === 'idle') return;
    await this.client.query(this.state === 'open' ? verb : `${verb} prepared '${this.name}'`);
    this.state = 'idle';
  }
}

/** Random moves, one at a time. A load must leave in the table just what the source had committed. */
class History {
  /** What the table must hold. */
  expected = [];
  undoable = [];
  held;
  latestStamp;
  readonly spec;

  constructor(
    private readonly random,
    private readonly clock,
    private readonly merges,
    private readonly writers,
    private readonly warehouse,
  ) {
    const source = { connection: 'shop', table: 'orders', cursor: 'at' };
    const merge = { naturalKey: 'code', onAbsent: 'delete', maxDeleted: '100%' };
    this.spec = { source, table: 't', ...(merges && { mode: 'merge', merge }) };
  }

  async write() {
    const { random } = this;
    const writer = random.pick(this.writers);
    if (writer.state === 'prepared') return;
    if (writer.state === 'idle') {
      await writer.begin(this.clock.next);
      this.latestStamp = writer.stamp;
      if (random.chance(0.3)) return;
    }
    const at = random.pick([writer.stamp, writer.stamp, writer.stamp, this.latestStamp, null]);
    await writer.write(random, this.merges, at);
    if (random.chance(0.25)) await writer.prepare();
    else if (random.chance(0.4)) await writer.end('commit');
  }

  /** A row with the highest value so far, from a transaction that no load has seen open. */
  async tie() {
    const writer = this.writers.find(({ state }) => state === 'idle');
    if (!writer || !this.latestStamp) return;
    await writer.begin('0');
    await writer.write(this.random, this.merges, this.latestStamp);
    await writer.end('commit');
  }

  /** Leaves one writer unfinished behind a committed row. Chance alone seldom does. */
  async overtake() {
    await this.commitAll();
    const [slow, quick] = this.writers;
    for (const writer of [slow, quick]) {
      await writer.begin(this.clock.next);
      await writer.write(this.random, this.merges, writer.stamp);
    }
    this.latestStamp = quick.stamp;
    if (this.random.chance(0.5)) await slow.prepare();
    await quick.end('commit');
    await this.load();
  }

  commit() {
    return this.random.pick(this.writers).end('commit');
  }

  rollBack() {
    return this.random.pick(this.writers).end('rollback');
  }

  async commitAll() {
    for (const writer of this.writers) await writer.end('commit');
  }

  async load() {
    const result = await loader.load(this.spec);
    this.published(result, await rowsOf(shop, 'orders'));
    return result;
  }

  async dryRun() {
    const { rows, rowsRemoved = 0 } = await loader.load({ ...this.spec, dryRun: true });
    const missing = (await rowsOf(shop, 'orders')).length - this.expected.length;
    expect(rows.inserted - rowsRemoved).toBe(missing);
  }

  async failedLoad() {
    const load = await this.startUntil('publish.beforeCommit');
    if (!load) return;
    if (this.random.chance(0.5)) await load.handle.cancel();
    load.gate.fail(new Error('A fault'));
    await failureOf(load.handle);
  }

  /** Holds a load between its reading and its publish, or lets the one that is held go on. */
  async rival() {
    if (!this.held) {
      this.held = await this.startUntil('publish.beforeLock');
      return;
    }
    const { handle, gate, read, tableThen } = this.held;
    this.held = undefined;
    const plans = loader.probes.seen('plan.committed').length;
    gate.release();
    const result = await resultOf(handle);
    const readAgain = loader.probes.seen('plan.committed').length > plans;
    if (!readAgain) expect(this.expected, 'an overtaken load must read again').toEqual(tableThen);
    this.published(result, readAgain ? await rowsOf(shop, 'orders') : read);
  }

  async undo() {
    if (this.merges || this.undoable.length === 0) return;
    const { loadId, before } = this.undoable.pop();
    await undoLoad(this.warehouse, loadId);
    this.expected = before;
  }

  async check() {
    expect(await rowsOf(loader.db, 't')).toEqual(this.expected);
    if (this.merges) return;
    expect(await loader.db.value('select coalesce(max(sk), 0)::int from t')).toBe(
      this.expected.length,
    );
  }

  private published({ loadId, status }, rows) {
    if (status === 'published') this.undoable.push({ loadId, before: this.expected });
    this.expected = rows;
  }

  /** Undefined if the load had nothing to publish. */
  private async startUntil(point) {
    const read = await rowsOf(shop, 'orders');
    const gate = loader.probes.holdOnce(point);
    const handle = await loader.start(this.spec);
    const result = await Promise.race([gate.reached.then(() => {}), resultOf(handle)]);
    if (!result) return { handle, gate, read, tableThen: this.expected };
    gate.release();
    this.published(result, read);
  }
}

const moves = Object.entries({
  write: 10,
  tie: 2,
  commit: 4,
  rollBack: 1,
  commitAll: 1,
  overtake: 2,
  load: 4,
  dryRun: 1,
  failedLoad: 1,
  rival: 2,
  undo: 1.5,
}).map(([name, weight]) => ({ name, weight }));

const histories = ['append', 'merge'].flatMap((mode) =>
  Object.keys(clocks).flatMap((clock) =>
    Array.from({ length: cases }, (_, at) => [mode, clock, `${seed}/${at}`]),
  ),
);

test.each(histories)('%s by a %s loses and doubles no row (%s)', async (mode, clockName, label) => {
  // No writer ends while a load waits for it.
  const wait = vi.spyOn(limits, 'cursorWaitMs', 'get').mockReturnValue(0);
  const warehouse = openDatabase(loader.db.url);
  const clients = await Promise.all([1, 2, 3].map(() => connect(shop.url)));
  const writers = clients.map((client, at) => new Writer('abc'[at], client));
  onTestFinished(async () => {
    wait.mockRestore();
    for (const writer of writers) await writer.end('rollback');
    await Promise.all([warehouse.close(), ...clients.map((client) => client.end())]);
  });
  const clock = clocks[clockName];
  const columns = `code text, town text, at ${clock.type}`;
  await shop.query(`drop schema public cascade; create schema public; create sequence stamps;
    create table orders (${columns}); insert into orders values ('first', 'Oslo', ${clock.next})`);
  await loader.db.query(`create table t (sk bigint primary key, ${columns})`);

  const random = new Random(`${mode}/${clockName}/${label}`);
  const history = new History(random, clock, mode === 'merge', writers, warehouse);
  const made = [];
  try {
    while (made.length < movesPerCase || history.held) {
      made.push(made.length < movesPerCase ? random.weighted(moves).name : 'rival');
      await history[made.at(-1)]();
      await history.check();
    }
  } catch (error) {
    error.message += `\nAfter: ${made.join(' ')}`;
    throw error;
  }

  await history.commitAll();
  await shop.query(`insert into orders values ('last', 'Riga', ${clock.next})`);
  const { cursor } = await history.load();
  await history.check();
  // A cursor that never moved would pass all the rest.
  expect(cursor.to).toBe(await shop.value('select max(at)::text from orders'));
  expect(await loader.db.stagingTables()).toEqual([]);
});
