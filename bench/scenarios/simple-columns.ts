import { gapfreeLoad } from '../commands.js';
import { cleanCsv } from '../csv-writer.js';
import { dataset } from '../dataset.js';
import { checkOrders, createOrders } from '../orders.js';
import type { Entrant, Scenario } from '../scenario.js';

const columns = { channel: { value: 'web' }, part: { fromPath: 'part-{}.csv', type: 'integer' } };
/** Every 50th order has no city. */
const where = { city: { not: null }, price: { min: 0 } };

export const simpleColumns: Scenario = {
  name: 'simple-columns',
  title: '8 columns in 8 files, with a constant, a part of the path, and a where that drops 2%',
  async entrants(rows) {
    const { folder } = await dataset(cleanCsv, rows);
    const entrant = (name: string, fields: { columns?: object; where?: object }): Entrant => ({
      name,
      setUp: [createOrders(), 'ALTER TABLE orders ADD channel text, ADD part integer'],
      command: gapfreeLoad({ source: folder, table: 'orders', ...fields }),
      watchLocks: true,
      check: (db) =>
        checkOrders(db, {
          rows: fields.where ? rows - Math.floor(rows / 50) : rows,
          key: fields.where ? 'seq - seq / 50' : 'seq',
          shared: `city IS NOT NULL${fields.columns ? ` AND channel = 'web' AND part < 8` : ''}`,
        }),
    });
    return [
      entrant('a plain load', {}),
      entrant('value and fromPath', { columns }),
      entrant('where', { where }),
      entrant('all three', { columns, where }),
    ];
  },
};
