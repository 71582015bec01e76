import { copyLines, gapfreeLoad, psql } from '../commands.js';
import { cleanCsv } from '../csv-writer.js';
import { dataset } from '../dataset.js';
import { checkOrders, columnNames, createOrders } from '../orders.js';
import type { Scenario } from '../scenario.js';

export const append: Scenario = {
  name: 'append',
  title: '8 columns in 8 files, into an existing empty table with a bigint primary key',
  async entrants(rows) {
    const { folder, files } = await dataset(cleanCsv, rows);
    return [
      {
        name: 'psql \\copy',
        setUp: [createOrders('bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY')],
        command: psql(copyLines(`orders (${columnNames})`, files)),
        check: (db) => checkOrders(db, { rows }),
      },
      {
        name: 'gapfree load',
        setUp: [createOrders()],
        command: gapfreeLoad({ source: folder, table: 'orders' }),
        check: (db) => checkOrders(db, { rows }),
      },
    ];
  },
};
