import { csvLine, lineWriter } from '../csv-writer.js';
import type { Writer } from '../dataset.js';
import { columnNames, order } from '../orders.js';

function someColumns(name: string, from: number, to?: number): Writer {
  const line = (values: unknown[]): string => csvLine(values.slice(from, to));
  return {
    name,
    extension: 'csv',
    write: lineWriter(line(columnNames), (seq) => line(Object.values(order(seq)))),
  };
}

export const leftHalf = someColumns('left', 0, 4);
export const rightHalf = someColumns('right', 4);
