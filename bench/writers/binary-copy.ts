import { open } from 'node:fs/promises';
import type { Writer } from '../dataset.js';
import { columnNames, order } from '../orders.js';

/** The signature, then no flags and no extension. */
const header = Buffer.concat([Buffer.from('PGCOPY\n\xff\r\n\0', 'latin1'), Buffer.alloc(8)]);
const trailer = Buffer.of(0xff, 0xff);
const postgresEpochMs = Date.UTC(2000, 0, 1);
const rowsPerWrite = 10_000;
const longestRow = 256;

/** Orders in COPY's binary format, which leaves PostgreSQL nothing to parse. */
export const binaryCopy: Writer = {
  name: 'binary',
  extension: 'copy',
  async write(path, first, count) {
    const file = await open(path, 'w');
    await file.appendFile(header);
    const out = Buffer.alloc(rowsPerWrite * longestRow);
    for (let done = 0; done < count; done += rowsPerWrite) {
      let end = 0;
      for (let row = done; row < Math.min(done + rowsPerWrite, count); row++) {
        end = writeOrder(first + row, out, end);
      }
      await file.appendFile(out.subarray(0, end));
    }
    await file.appendFile(trailer);
    await file.close();
  },
};

/** Returns where the row ends. */
function writeOrder(seq: number, out: Buffer, start: number): number {
  const { customer, sku, city, note, price, paid, ordered_at: orderedAt } = order(seq);
  let end = out.writeInt16BE(columnNames.length, start);
  /** `write` puts a value at an offset, and returns where it ends. Its length goes before it. */
  const field = (write: (at: number) => number): void => {
    const at = end + 4;
    end = write(at);
    out.writeInt32BE(end - at, at - 4);
  };
  const [whole, cents] = price.split('.').map(Number);
  // Two digits of base 10,000, then the first one's weight, the sign, the scale, and those digits.
  const numeric = [2, 0, 0, 2, whole, 100 * cents];
  const microseconds = BigInt(Date.parse(`${orderedAt}Z`) - postgresEpochMs) * 1000n;

  field((at) => out.writeBigInt64BE(BigInt(seq), at));
  field((at) => out.writeInt32BE(customer, at));
  for (const text of [sku, city, note]) {
    if (text === null) end = out.writeInt32BE(-1, end);
    else field((at) => at + out.write(text, at));
  }
  field((at) => numeric.reduce((next, word) => out.writeInt16BE(word, next), at));
  field((at) => out.writeUInt8(Number(paid), at));
  field((at) => out.writeBigInt64BE(microseconds, at));
  return end;
}
