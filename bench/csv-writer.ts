import { open } from 'node:fs/promises';
import type { Writer } from './dataset.js';
import { columnNames, order } from './orders.js';

const rowsPerWrite = 10_000;

/** Writes a file of lines, each of which ends in its own line break. */
export function lineWriter(header: string, line: (seq: number) => string): Writer['write'] {
  return async (path, first, count) => {
    const file = await open(path, 'w');
    await file.appendFile(header);
    for (let done = 0; done < count; done += rowsPerWrite) {
      const length = Math.min(rowsPerWrite, count - done);
      await file.appendFile(Array.from({ length }, (_, i) => line(first + done + i)).join(''));
    }
    await file.close();
  };
}

export function csvLine(values: unknown[], delimiter = ','): string {
  const field = (value: unknown): string => {
    const text = String(value ?? '');
    return text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return `${values.map(field).join(delimiter)}\n`;
}

/** What `csvLine` makes of an order, in a fraction of the time. */
export function orderFields(seq: number): string {
  const { customer, sku, city, note, price, paid, ordered_at: at } = order(seq);
  const quoted = note.includes('"') ? `"${note.replaceAll('"', '""')}"` : note;
  return `${seq},${customer},${sku},${city ?? ''},${quoted},${price},${paid},${at}`;
}

export const cleanCsv: Writer = {
  extension: 'csv',
  write: lineWriter(csvLine(columnNames), (seq) => `${orderFields(seq)}\n`),
};
