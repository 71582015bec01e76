import { writeFile } from 'node:fs/promises';
import { gapfreeLoad } from '../commands.js';
import { cleanCsv } from '../csv-writer.js';
import { dataset } from '../dataset.js';
import { checkOrders, columns, createOrders } from '../orders.js';
import type { Entrant, Scenario } from '../scenario.js';
import { leftHalf, rightHalf } from '../writers/halves.js';

/** Makes a new object of every row. It changes no value, so that the checksums can be compared. */
const copyModule = `export const copy = {
  input: { seq: 'bigint', customer: 'integer', paid: 'boolean' },
  columns: ${JSON.stringify(columns)},
  row: (row) => ({ ...row }),
};`;

export const numbering: Scenario = {
  name: 'numbering',
  title: 'the same table, by each way of numbering',
  async entrants(rows) {
    const { folder } = await dataset(cleanCsv, rows);
    const transforms = `${folder}-transforms.mjs`;
    await writeFile(transforms, copyModule);
    const halves = [await dataset(leftHalf, rows), await dataset(rightHalf, rows, 5)];
    const withKey = (name: string, key: object, order: string): Entrant => ({
      name,
      setUp: [createOrders()],
      command: gapfreeLoad({ source: folder, table: 'orders', key }),
      async check(db) {
        const misplaced = await db.query(
          `SELECT FROM (SELECT sk, lag(sk) OVER (ORDER BY ${order}) AS before FROM orders) pairs
           WHERE sk <= before OR (sk <> before + 1 AND ${name !== 'sparse'}) LIMIT 1`,
        );
        if (misplaced.rowCount) throw new Error('The keys are not in order.');
        return checkOrders(db, { rows, key: 'sk' });
      },
    });
    return [
      withKey('dense', {}, 'seq'),
      withKey('ordered', { orderBy: ['customer'] }, 'customer, seq'),
      withKey('sparse', { strategy: 'sparse' }, 'seq'),
      {
        ...withKey('transformed', {}, 'seq'),
        command: gapfreeLoad(
          { source: folder, table: 'orders', transform: { name: 'copy' } },
          '--transforms',
          transforms,
        ),
      },
      {
        name: 'side by side',
        setUp: [createOrders()],
        command: gapfreeLoad({
          source: { sideBySide: halves.map((half) => half.folder) },
          table: 'orders',
        }),
        check: (db) => checkOrders(db, { rows }),
      },
    ];
  },
};
