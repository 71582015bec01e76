import { afterAll, beforeAll, beforeEach, onTestFinished } from 'vitest';
import { openDatabase } from '../../warehouse/database.js';
import { connect, createDatabase } from './database.js';
import { useSteps } from './steps.js';

/** Loads in this process from `shop`, a database of its own with an empty table `orders` for each test. */
export function useShop(options = {}) {
  const sourceConnections = new Map();
  const loader = useSteps({ ...options, sourceConnections });
  const shop = {
    loader,
    sourceConnections,
    db: undefined,
    /** The warehouse, as commands open it. */
    ledger: undefined,

    /** Each row is `[id, day of January 2020, note]`. */
    add: (...rows) => shop.db.query(insertion(rows)),
    /** Adds rows in a transaction that stays open. Returns what commits it. */
    async addLate(...rows) {
      const client = await connect(shop.db.url);
      onTestFinished(() => client.end());
      await client.query(`begin; ${insertion(rows)}`);
      return () => client.query('commit');
    },
    spec: (cursor = 'at', fields = {}, query = 'select * from orders order by id') => ({
      source: { connection: 'shop', query, cursor },
      table: 't',
      ...fields,
    }),
    /** In the order of their keys. */
    ids: async (table = 't') =>
      (await loader.db.rows(`select id from ${table} order by sk`)).flat(),
  };
  beforeAll(async () => {
    shop.db = await createDatabase();
    shop.ledger = openDatabase(loader.db.url);
    sourceConnections.set('shop', shop.db.url);
  });
  beforeEach(async () => {
    await shop.db.query(`drop table if exists orders;
      create table orders (id integer, at timestamptz, note text)`);
  });
  afterAll(async () => {
    await shop.ledger.close();
    await shop.db.drop();
  });
  return shop;
}

/** A day of January 2020, as a cursor's position is written. */
export const day = (n) => `2020-01-${String(n).padStart(2, '0')} 00:00:00+00`;

export const codesOf = ({ warningDetails }) => warningDetails.map(({ code }) => code);

function insertion(rows) {
  const values = rows.map(
    ([id, n, note = '']) => `(${id}, ${n ? `'${day(n)}'` : 'null'}, '${note}')`,
  );
  return `insert into orders (id, at, note) values ${values}`;
}
