import type pg from 'pg';
import { counted } from '../../core/text.js';
import { copyLines, psql } from '../commands.js';
import { gapfree, identityCopy } from '../contenders/usual.js';
import { csvLine, lineWriter, orderFields } from '../csv-writer.js';
import { dataset, type Writer } from '../dataset.js';
import { checkOrders, columns, identityKey } from '../orders.js';
import type { Scenario } from '../scenario.js';

/** A row is this many orders, side by side. */
const ordersPerRow = 25;
const places = Array.from({ length: ordersPerRow }, (_, index) => index + 1);
const wideColumns = places.flatMap((place) =>
  Object.entries(columns).map(([name, type]) => [`${name}_${place}`, type]),
);
const names = wideColumns.map(([name]) => name);
const wideRows = (orders: number): number => Math.ceil(orders / ordersPerRow);

const wideCsv: Writer = {
  name: 'wide',
  extension: 'csv',
  write: lineWriter(
    csvLine(names),
    (row) => `${places.map((place) => orderFields((row - 1) * ordersPerRow + place))}\n`,
  ),
};

function createTable(key: string): string {
  return `CREATE TABLE orders (sk ${key}, ${wideColumns.map((column) => column.join(' '))})`;
}

export const wide: Scenario = {
  name: 'wide',
  size: (orders) => counted(wideRows(orders), 'row'),
  title: `${names.length} columns, as many bytes as append has, into an existing empty table`,
  async entrants(orders) {
    const rows = wideRows(orders);
    const source = await dataset(wideCsv, rows);
    const key = `seq_${ordersPerRow} / ${ordersPerRow}`;
    const check = (db: pg.Client): Promise<string> => checkOrders(db, { rows, key, names });
    return [
      {
        ...identityCopy(source, rows),
        setUp: [createTable(identityKey)],
        command: psql(copyLines(`orders (${names})`, source.files)),
        check,
      },
      { ...gapfree(source, rows), setUp: [createTable('bigint PRIMARY KEY')], check },
    ];
  },
};
