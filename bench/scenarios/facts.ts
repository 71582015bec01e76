import { deepEqual } from 'node:assert/strict';
import type pg from 'pg';
import { copyLines, gapfreeLoad, psql } from '../commands.js';
import { csvLine, lineWriter } from '../csv-writer.js';
import { dataset, type Writer } from '../dataset.js';
import { order } from '../orders.js';
import type { Scenario } from '../scenario.js';

/** How many members each dimension has. */
function sizes(rows: number): Record<string, number> {
  return { customer: Math.ceil(rows / 10), product: Math.ceil(rows / 100), store: 500 };
}

function salesCsv(rows: number): Writer {
  const { customer: customers, product: products, store: stores } = sizes(rows);
  const header = csvLine(['seq', 'customer', 'product', 'store', 'price', 'paid', 'sold_at']);
  const line = (seq: number): string => {
    const { customer, price, paid, ordered_at } = order(seq);
    const product = `P-${(seq * 7919) % products}`;
    return csvLine([seq, customer % customers, product, seq % stores, price, paid, ordered_at]);
  };
  return { name: 'sales', extension: 'csv', write: lineWriter(header, line) };
}

function createStar(rows: number): string[] {
  const dimensions = Object.entries(sizes(rows)).flatMap(([name, members]) => {
    const [type, code] = name === 'product' ? ['text', `'P-' || n`] : ['integer', 'n'];
    return [
      `CREATE TABLE ${name}s (sk bigint PRIMARY KEY, code ${type} UNIQUE, name text);
       INSERT INTO ${name}s SELECT ${members} - n, ${code}, md5(n::text)
       FROM generate_series(${members - 1}, 0, -1) n`,
      `VACUUM ANALYZE ${name}s`,
    ];
  });
  return [
    ...dimensions,
    `CREATE TABLE sales (sk bigint PRIMARY KEY, seq bigint, customer_sk bigint, product_sk bigint,
       store_sk bigint, price numeric(10,2), paid boolean, sold_at timestamp)`,
  ];
}

/** One pass: the insert itself reports whether a value had no member. */
function byHand(files: string[]): string {
  return `
    SET LOCAL work_mem = '64MB';
    CREATE TEMP TABLE incoming (seq bigint, customer integer, product text, store integer,
      price numeric(10,2), paid boolean, sold_at timestamp);
    ${copyLines('incoming', files)}
    ANALYZE incoming;
    LOCK sales IN SHARE ROW EXCLUSIVE MODE;
    DO $$ DECLARE missing bigint; BEGIN
      WITH added AS (
        INSERT INTO sales
        SELECT (SELECT coalesce(max(sk), 0) FROM sales) + i.position,
               seq, c.sk, p.sk, s.sk, price, paid, sold_at
        FROM (SELECT *, row_number() OVER () AS position FROM incoming) i
        LEFT JOIN customers c ON c.code = i.customer
        LEFT JOIN products p ON p.code = i.product
        LEFT JOIN stores s ON s.code = i.store
        RETURNING num_nulls(customer_sk, product_sk, store_sk) AS misses
      )
      SELECT sum(misses) INTO missing FROM added;
      IF missing > 0 THEN RAISE '% values have no member.', missing; END IF;
    END $$;`;
}

async function check(db: pg.Client, facts: number): Promise<string> {
  const { rows } = await db.query(
    `SELECT count(*)::int AS loaded, count(customer_sk + product_sk + store_sk)::int AS matched,
            (count(*) FILTER (WHERE sk = seq))::int AS keyed,
            sum(hashtextextended(sales::text, 0)) AS checksum
     FROM sales`,
  );
  const [{ checksum, ...counts }] = rows;
  deepEqual(counts, { loaded: facts, matched: facts, keyed: facts });
  return checksum;
}

export const facts: Scenario = {
  name: 'facts',
  title: 'facts with three lookups, into dimensions of a tenth, a hundredth and 500 members',
  async entrants(rows) {
    const { folder, files } = await dataset(salesCsv(rows), rows);
    const shared = { setUp: createStar(rows), check: (db: pg.Client) => check(db, rows) };
    const lookups = Object.keys(sizes(rows)).map((name) => ({
      column: `${name}_sk`,
      dimension: `${name}s`,
      match: { code: name },
    }));
    return [
      { ...shared, name: 'psql and SQL', command: psql(byHand(files)) },
      {
        ...shared,
        name: 'gapfree load',
        command: gapfreeLoad({ source: folder, table: 'sales', lookups }),
      },
    ];
  },
};
