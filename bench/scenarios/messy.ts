import { equal } from 'node:assert/strict';
import { gapfreeLoad } from '../commands.js';
import { cleanCsv, csvLine, lineWriter } from '../csv-writer.js';
import { dataset, type Writer } from '../dataset.js';
import { checkOrders, columnNames, createOrders, order } from '../orders.js';
import type { Scenario } from '../scenario.js';

const badEvery = 1000;
const faults = [{ price: 'on request' }, { ordered_at: '31.02.2024 12:00:00' }, { extra: 'field' }];

function messyLine(seq: number): string {
  const clean = order(seq);
  const values = {
    ...clean,
    price: clean.price.replace('.', ','),
    ordered_at: clean.ordered_at.replace(/^(\d+)-(\d+)-(\d+)/, '$3.$2.$1'),
    ...(seq % badEvery === 0 && faults[(seq / badEvery) % faults.length]),
  };
  return csvLine(Object.values(values), ';');
}

const messyCsv: Writer = {
  name: 'messy',
  extension: 'csv',
  write: lineWriter(csvLine(columnNames, ';'), messyLine),
};

export const messy: Scenario = {
  name: 'messy',
  title: 'clean CSV, and the same with semicolons, decimal commas, dotted dates and 0.1% bad rows',
  async entrants(rows) {
    const [clean, dirty] = [await dataset(cleanCsv, rows), await dataset(messyCsv, rows)];
    const bad = Math.floor(rows / badEvery);
    const shared = `seq % ${badEvery} <> 0`;
    return [
      {
        name: 'clean files',
        setUp: [createOrders()],
        command: gapfreeLoad({ source: clean.folder, table: 'orders' }),
        check: (db) => checkOrders(db, { rows, shared }),
      },
      {
        name: 'messy files',
        setUp: [createOrders()],
        command: gapfreeLoad({ source: dirty.folder, table: 'orders', maxRejects: bad }),
        check(db, stdout) {
          equal(JSON.parse(stdout).rows.rejected, bad);
          return checkOrders(db, { rows: rows - bad, key: `seq - seq / ${badEvery}`, shared });
        },
      },
    ];
  },
};
