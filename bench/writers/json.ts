import { appendFile } from 'node:fs/promises';
import { lineWriter } from '../csv-writer.js';
import type { Writer } from '../dataset.js';
import { order } from '../orders.js';

/** The price is a number, with its trailing zeros. */
function record(seq: number): string {
  return JSON.stringify(order(seq)).replace(/"price":"([\d.]+)"/, '"price":$1');
}

export const jsonLines: Writer = {
  name: 'jsonl',
  extension: 'jsonl',
  write: lineWriter('', (seq) => `${record(seq)}\n`),
};

/** All on one line, as `JSON.stringify` writes it. */
export const jsonArray: Writer = {
  name: 'json',
  extension: 'json',
  async write(path, first, count) {
    await lineWriter('[', (seq) => `${seq === first ? '' : ','}${record(seq)}`)(path, first, count);
    await appendFile(path, ']');
  },
};
