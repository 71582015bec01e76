import { isUtf8 } from 'node:buffer';
import type { SourceColumn } from '../../core/records.js';

/** The columns met so far, found by the bytes of their keys, quotes included. */
export class Keys {
  /** Replaced when it changes, which is how batches say so. */
  columns: readonly SourceColumn[] = [];
  private readonly spellings: Buffer[] = [];
  private readonly byHash = new Map<number, number>();
  private readonly byName = new Map<string, number>();
  /** At `column + 1`, the column that last came after it. */
  private readonly followers: number[] = [-1];

  /** The column that came after `previous` last time, if its key stands at `at`. Otherwise -1. */
  foresee(previous: number, bytes: Buffer, at: number): number {
    const column = this.followers[previous + 1];
    return column >= 0 && this.standsAt(column, bytes, at) ? column : -1;
  }

  lengthOf(column: number): number {
    return this.spellings[column].length;
  }

  follow(previous: number, column: number): void {
    this.followers[previous + 1] = column;
  }

  /** -1 if the key is new, and undefined if it is not UTF-8. */
  find(bytes: Buffer, start: number, end: number): number | undefined {
    const column = this.byHash.get(hash(bytes, start, end));
    if (column !== undefined && this.standsAt(column, bytes, start)) return column;
    const key = bytes.subarray(start, end);
    return isUtf8(key) ? (this.byName.get(JSON.parse(key.toString())) ?? -1) : undefined;
  }

  add(key: Buffer): number {
    const column = this.columns.length;
    const name: string = JSON.parse(key.toString());
    this.columns = [...this.columns, { name, optional: true }];
    this.spellings.push(Buffer.from(key));
    this.followers.push(-1);
    this.byHash.set(hash(key, 0, key.length), column);
    this.byName.set(name, column);
    return column;
  }

  /** Forgets the columns that were added after these. */
  revertTo(columns: readonly SourceColumn[]): void {
    for (const { name } of this.columns.slice(columns.length)) this.byName.delete(name);
    for (const key of this.spellings.splice(columns.length)) {
      this.byHash.delete(hash(key, 0, key.length));
    }
    this.followers.fill(-1).length = columns.length + 1;
    this.columns = columns;
  }

  private standsAt(column: number, bytes: Buffer, at: number): boolean {
    const key = this.spellings[column];
    const { length } = key;
    for (let byte = 0; byte < length; byte++) if (bytes[at + byte] !== key[byte]) return false;
    return true;
  }
}

function hash(bytes: Buffer, start: number, end: number): number {
  let sum = 0;
  for (let at = start; at < end; at++) sum = (Math.imul(sum, 31) + bytes[at]) & 0x3fffffff;
  return sum;
}
