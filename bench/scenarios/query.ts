import type pg from 'pg';
import { counted } from '../../core/text.js';
import { copyLines, gapfreeLoad, psql } from '../commands.js';
import { cleanCsv } from '../csv-writer.js';
import { dataset } from '../dataset.js';
import { checkOrders, columnNames, columns, createOrders, identityKey } from '../orders.js';
import type { Entrant, Scenario } from '../scenario.js';
import type { Command } from '../timed-run.js';

const definitions = Object.entries(columns).map(([name, type]) => `${name} ${type}`);
const createSource = `CREATE TABLE shop_orders (${definitions}) WITH (autovacuum_enabled = false)`;

const pipe: Command = {
  program: 'bash',
  args: [
    ...['-o', 'pipefail', '-c'],
    `psql -X -c 'SET synchronize_seqscans = off' -c 'COPY shop_orders TO STDOUT' --quiet |
     psql -X -c 'COPY orders (${columnNames}) FROM STDIN'`,
  ],
};

export const query: Scenario = {
  name: 'query',
  title: '8 columns in a table of the same server',
  async entrants(rows) {
    const { files } = await dataset(cleanCsv, rows);
    const fill = psql(`${createSource};\n${copyLines('shop_orders', files)}`);
    const setUp = [fill, 'VACUUM ANALYZE shop_orders'];
    const check = (db: pg.Client): Promise<string> => checkOrders(db, { rows });
    const source = { query: 'select * from shop_orders', connection: 'shop' };
    return [
      { name: 'psql | psql', setUp: [...setUp, createOrders(identityKey)], command: pipe, check },
      {
        name: 'gapfree load',
        setUp: [...setUp, createOrders()],
        command: gapfreeLoad({ source, table: 'orders' }),
        check,
      },
    ];
  },
};

const fewRows = 1000;

/** Orders that were placed a second apart. */
function place(first: number, last: number): string {
  return `INSERT INTO shop_orders
    SELECT n, n % 1000, 'SKU-' || n, 'Lagos', 'Standard order', 9.95, true,
           timestamp '2020-01-01' + n * interval '1 second'
    FROM generate_series(${first}, ${last}) n`;
}

export const cursorFew: Scenario = {
  name: 'cursor-few',
  title: 'a table, after all its other rows, and of one that is ten times as large',
  size: () => counted(fewRows, 'new row'),
  async entrants(rows) {
    const source = { table: 'shop_orders', connection: 'shop', cursor: 'ordered_at' };
    const load = gapfreeLoad({ source, table: 'orders' });
    const entrant = (size: number): Entrant => ({
      name: `gapfree after ${counted(size, 'row')}`,
      setUp: [
        `${createSource}; ${place(1, size)}; CREATE INDEX ON shop_orders (ordered_at)`,
        `${createOrders()} WITH (autovacuum_enabled = false)`,
        'VACUUM ANALYZE shop_orders',
        load,
        place(size + 1, size + fewRows),
        'VACUUM ANALYZE orders',
      ],
      command: load,
      // The tables differ, so only their counts and keys are checked.
      check: (db) => checkOrders(db, { rows: size + fewRows, shared: 'false' }),
    });
    const small = Math.max(fewRows, Math.floor(rows / 5));
    return [entrant(small), entrant(10 * small)];
  },
};
