import { deepEqual } from 'node:assert/strict';
import type pg from 'pg';
import { copyLines, gapfreeLoad, psql } from '../commands.js';
import { cleanCsv, csvLine, lineWriter } from '../csv-writer.js';
import { dataset, type Writer } from '../dataset.js';
import { columnNames, createOrders, order } from '../orders.js';
import type { Scenario } from '../scenario.js';

const changedEvery = 100;
const [before, now] = ['2025-01-01T00:00:00Z', '2025-02-01T00:00:00Z'];

const changedCsv: Writer = {
  name: 'changed',
  extension: 'csv',
  write: lineWriter(csvLine(columnNames), (seq) =>
    csvLine(
      Object.values({ ...order(seq), ...(seq % changedEvery === 0 && { note: 'Returned' }) }),
    ),
  ),
};

/** The dimension after its first snapshot, with the indexes of a table that gapfree creates. */
function firstSnapshot(files: string[]): string {
  return `
    ${createOrders('bigint GENERATED ALWAYS AS IDENTITY')};
    ALTER TABLE orders ADD valid_from timestamptz NOT NULL DEFAULT '${before}',
      ADD valid_to timestamptz, ADD is_current boolean NOT NULL DEFAULT true;
    ${copyLines(`orders (${columnNames})`, files)}
    ALTER TABLE orders ALTER sk DROP IDENTITY, ALTER valid_from DROP DEFAULT,
      ALTER is_current DROP DEFAULT, ADD PRIMARY KEY (sk);
    CREATE UNIQUE INDEX ON orders (seq) WHERE is_current;
    CREATE INDEX ON orders (seq, valid_from);`;
}

/** One join finds every difference. Only those rows are touched afterwards. */
function byHand(files: string[]): string {
  const of = (alias: string): string => columnNames.map((name) => `${alias}.${name}`).join(', ');
  return `
    SET LOCAL work_mem = '64MB';
    CREATE TEMP TABLE incoming AS SELECT ${columnNames} FROM orders WITH NO DATA;
    ${copyLines('incoming', files)}
    ANALYZE incoming;
    DO $$ BEGIN
      IF EXISTS (SELECT FROM incoming GROUP BY seq HAVING count(*) > 1 OR seq IS NULL) THEN
        RAISE 'A natural key is repeated or missing.';
      END IF;
    END $$;
    LOCK orders IN SHARE ROW EXCLUSIVE MODE;
    CREATE TEMP TABLE changes AS
      SELECT o.sk AS old_sk, i.ctid AS place, i.*
      FROM incoming i FULL JOIN (SELECT * FROM orders WHERE is_current) o ON o.seq = i.seq
      WHERE (${of('i')}) IS DISTINCT FROM (${of('o')});
    ANALYZE changes;
    UPDATE orders SET valid_to = '${now}', is_current = false FROM changes WHERE sk = old_sk;
    INSERT INTO orders (sk, ${columnNames}, valid_from, is_current)
      SELECT (SELECT max(sk) FROM orders) + row_number() OVER (ORDER BY place),
             ${columnNames}, '${now}', true
      FROM changes WHERE seq IS NOT NULL;`;
}

async function check(db: pg.Client, members: number): Promise<string> {
  const { rows } = await db.query(
    `SELECT count(*)::int AS versions, max(sk)::int AS last,
            (count(*) FILTER (WHERE is_current))::int AS current,
            sum(hashtextextended(orders::text, 0)) AS checksum
     FROM orders`,
  );
  const [{ checksum, ...counts }] = rows;
  const versions = members + Math.floor(members / changedEvery);
  deepEqual(counts, { versions, last: versions, current: members });
  return checksum;
}

export const snapshot: Scenario = {
  name: 'snapshot',
  title: 'a full snapshot with 1% changed, into a dimension that keeps all history',
  async entrants(rows) {
    const [first, second] = [await dataset(cleanCsv, rows), await dataset(changedCsv, rows)];
    const shared = {
      setUp: [psql(firstSnapshot(first.files)), 'VACUUM ANALYZE orders'],
      check: (db: pg.Client) => check(db, rows),
    };
    const dimension = { naturalKey: ['seq'], history: 'all', onAbsent: 'close', effectiveAt: now };
    return [
      { ...shared, name: 'psql and SQL', command: psql(byHand(second.files)) },
      {
        ...shared,
        name: 'gapfree load',
        command: gapfreeLoad({
          source: second.folder,
          table: 'orders',
          mode: 'dimension',
          dimension,
        }),
      },
    ];
  },
};
