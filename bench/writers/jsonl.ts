import { lineWriter } from '../csv-writer.js';
import type { Writer } from '../dataset.js';
import { order } from '../orders.js';

/** The price is a number, with its trailing zeros. */
function jsonLine(seq: number): string {
  return `${JSON.stringify(order(seq)).replace(/"price":"([\d.]+)"/, '"price":$1')}\n`;
}

export const jsonLines: Writer = {
  name: 'jsonl',
  extension: 'jsonl',
  write: lineWriter('', jsonLine),
};
