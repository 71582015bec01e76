import type pg from 'pg';
import { copyLines, gapfreeLoad, psql } from '../commands.js';
import { cleanCsv } from '../csv-writer.js';
import { dataset } from '../dataset.js';
import { checkOrders, columnNames, columns, createOrders, identityKey } from '../orders.js';
import type { Scenario } from '../scenario.js';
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
