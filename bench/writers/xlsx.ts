import { writeFile } from 'node:fs/promises';
import { type CellSpec, workbook } from '../../test/support/workbook.js';
import type { Writer } from '../dataset.js';
import { columnNames, order } from '../orders.js';

const serialOf1970 = 25_569;

function cells(seq: number): CellSpec[] {
  const { customer, sku, city, note, price, paid, ordered_at } = order(seq);
  const serial = serialOf1970 + Date.parse(`${ordered_at}Z`) / 86_400_000;
  return [seq, customer, sku, city, note, Number(price), paid, { xml: `s="1"><v>${serial}</v>` }];
}

/** Builds each sheet in memory, so give a file no more than about 500,000 rows. */
export const xlsx: Writer = {
  name: 'xlsx',
  extension: 'xlsx',
  write(path, first, count) {
    const rows = Array.from({ length: count }, (_, index) => cells(first + index));
    return writeFile(path, workbook({ sheets: { Orders: [columnNames, ...rows] }, formats: [22] }));
  },
};
