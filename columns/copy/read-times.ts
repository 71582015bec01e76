import { ascii } from '../values/ascii.js';
import { packTimestamp } from './pack-moments.js';
import { viewOf } from './row-writer.js';

const { LF, TAB } = ascii;

/** Hears of a time in whole seconds since 1970. NULL, infinity and unusual spellings are NaN. */
type OnTime = (seconds: number) => void;

/** PostgreSQL counts from the year 2000. */
const epoch = Date.UTC(2000, 0) / 1000;
const packed = new DataView(new ArrayBuffer(8));

/** Reads back a date or timestamp from each of these rows in COPY's binary format. The key is field 0. */
export function readBinaryTimes(rows: Buffer, field: number, onTime: OnTime): void {
  const view = viewOf(rows);
  for (let at = 0; at < rows.length; ) {
    const fields = view.getInt16(at);
    at += 2;
    for (let each = 0; each < fields; each++) {
      const size = view.getInt32(at);
      at += 4;
      if (each === field) onTime(unpack(view, at, size));
      if (size > 0) at += size;
    }
  }
}

/** The same for COPY's text format, in which no value has a bare tab or line break. */
export function readTextTimes(rows: Buffer, field: number, onTime: OnTime): void {
  for (let line = 0; line < rows.length; line = rows.indexOf(LF, line) + 1) {
    let start = line;
    for (let tabs = 0; tabs < field; start++) if (rows[start] === TAB) tabs++;
    let end = start;
    while (rows[end] !== TAB && rows[end] !== LF) end++;
    onTime(unpack(packed, 0, packTimestamp(rows, start, end, packed, 0, true)));
  }
}

function unpack(view: DataView, at: number, size: number): number {
  if (size === 4) return epoch + view.getInt32(at) * 86_400;
  if (size !== 8) return Number.NaN;
  return epoch + Math.floor((view.getInt32(at) * 2 ** 32 + view.getUint32(at + 4)) / 1e6);
}
