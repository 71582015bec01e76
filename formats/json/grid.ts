import { limits } from '../../core/limits.js';
import { FIELD_NULL } from '../../core/records.js';

const mostFields = 64 * 1024;
const fewestSpareColumns = 16;

/**
 * The fields of a batch, row after row. While new keys keep coming, rows are laid out with room to
 * spare. Otherwise each key would end a batch, and every column would be looked at again.
 */
export class Grid {
  starts: Int32Array;
  ends: Int32Array;
  flags: Uint8Array;
  /** From one row's first field to the next row's. */
  stride = 0;
  /** A new key came after the first row of this batch, so the next batch leaves room for more. */
  isWidening = false;

  /** `bytes` is about how much will be read, so that a small file takes little memory. */
  constructor(bytes: number) {
    const fields = Math.min(mostFields, Math.max(limits.columns, bytes));
    this.starts = new Int32Array(fields);
    this.ends = new Int32Array(fields);
    this.flags = new Uint8Array(fields);
  }

  holds(rows: number): boolean {
    return rows * this.stride <= this.flags.length;
  }

  /** Empties it of so many rows. It grows if they filled it: sparse records have more fields than bytes. */
  clear(rows: number): void {
    if (!this.holds(rows + 1) && this.flags.length < mostFields) {
      const fields = Math.min(mostFields, 2 * this.flags.length);
      this.starts = new Int32Array(fields);
      this.ends = new Int32Array(fields);
      this.flags = new Uint8Array(fields);
    }
    this.flags.fill(FIELD_NULL);
  }

  /** Settles the stride, once the first row has shown its width. */
  fit(width: number): void {
    const spare = this.isWidening ? width + fewestSpareColumns : 0;
    this.stride = Math.min(limits.columns, width + spare);
    this.isWidening = false;
  }

  /** Closes the gaps between the rows. */
  pack(rows: number, width: number): void {
    const { stride } = this;
    if (stride === width) return;
    for (const fields of [this.starts, this.ends, this.flags]) {
      for (let row = 1; row < rows; row++) {
        fields.copyWithin(row * width, row * stride, row * stride + width);
      }
    }
  }
}
