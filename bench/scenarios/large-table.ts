import type pg from 'pg';
import { gapfree, identityCopy } from '../contenders/usual.js';
import { cleanCsv } from '../csv-writer.js';
import { dataset } from '../dataset.js';
import { checkOrders, columns, order } from '../orders.js';
import type { Scenario } from '../scenario.js';

/** Copies of one order, with `seq` up to 0. Autovacuum would start on them in the timed part. */
function fill(rows: number): string {
  const sample = Object.values(order(1));
  const values = Object.entries(columns).map(([name, type], index) =>
    name === 'seq' ? `sk - ${rows} AS seq` : `'${sample[index]}'::${type} AS ${name}`,
  );
  return `CREATE TABLE orders WITH (autovacuum_enabled = false) AS
            SELECT sk, ${values} FROM (SELECT generate_series(1, ${rows}::bigint) AS sk) keys;
          SET LOCAL maintenance_work_mem = '1GB';
          ALTER TABLE orders ADD PRIMARY KEY (sk);
          ANALYZE orders`;
}

export const largeTable: Scenario = {
  name: 'large-table',
  title: '8 columns in 8 files, into a table that has twice as many',
  async entrants(rows) {
    const source = await dataset(cleanCsv, rows);
    const before = 2 * rows;
    const addIdentity = `ALTER TABLE orders ALTER sk ADD GENERATED ALWAYS AS IDENTITY (START ${before + 1})`;
    const check = (db: pg.Client): Promise<string> =>
      checkOrders(db, { rows: before + rows, key: `seq + ${before}`, shared: 'seq > 0' });
    return [
      { ...identityCopy(source, rows), setUp: [fill(before), addIdentity], check },
      { ...gapfree(source, rows), setUp: [fill(before)], check },
    ];
  },
};
