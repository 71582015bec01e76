import type { ByteReader } from '../../core/bytes.js';
import { limits } from '../../core/limits.js';
import { FIELD_NULL, FIELD_QUOTED } from '../../core/records.js';
import type { SampleRow } from '../table/rows.js';
import type { Dialect } from './dialect.js';
import { Scanner } from './scanner.js';
import { Window } from './window.js';

/** Some bytes of a file, held to be scanned on trial in more than one way. */
export interface Sample {
  start: number;
  bytes: Buffer;
  /** Whether it reaches the end of the file. */
  final: boolean;
}

export interface Tally {
  rows: number;
  misfits: number;
  /** Whether the scan got to where it was told to stop. */
  arrived: boolean;
}

export async function readSample(file: ByteReader, start: number, end: number): Promise<Sample> {
  const chunks: Buffer[] = [];
  for await (const chunk of file.read(start, Math.min(end, file.size))) chunks.push(chunk);
  return { start, bytes: Buffer.concat(chunks), final: end >= file.size };
}

/** A window on the sample, as if the bytes of `prefix` came before it. */
export function windowOn(sample: Sample, prefix: number[] = []): Window {
  const window = new Window({ byte: sample.start - prefix.length, line: 1 });
  window.append(
    prefix.length > 0 ? Buffer.concat([Buffer.from(prefix), sample.bytes]) : sample.bytes,
  );
  window.final = sample.final;
  return window;
}

/** Counts the whole records that begin before the index `stop`, and moves the window past them. */
export function tally(scanner: Scanner, window: Window, stop: number): Tally {
  const total = { rows: 0, misfits: 0, arrived: true };
  while (total.arrived && window.index < stop) {
    total.arrived = scanner.scan(window, stop) === 'paused';
    total.rows += scanner.rows;
    total.misfits += scanner.misfits.length;
  }
  return total;
}

const mostRows = 1000;

/** The first rows of a sample that are not empty, however many fields each has. */
export function tryDialect(sample: Sample, dialect: Dialect, most = mostRows): SampleRow[] {
  const window = windowOn(sample);
  const scanner = new Scanner(dialect, Math.min(limits.columns, window.length) + 1, 1);
  // Slicing one string is several times quicker. A field with escapes lies beyond it, in the spare room.
  const whole = sample.bytes.toString('latin1');
  const text = (start: number, end: number): string =>
    end <= whole.length ? whole.slice(start, end) : window.bytes.toString('latin1', start, end);
  const rows: SampleRow[] = [];
  while (rows.length < most && window.unscanned > 0) {
    scanner.scan(window, window.length);
    if (scanner.rows === 0) break;
    const { fields = scanner.width, strayTextField = -1 } = scanner.misfits[0] ?? {};
    const row: SampleRow = {
      line: scanner.lines[0],
      raw: text(scanner.rowStarts[0], scanner.rowEnds[0]),
      values: [],
      quoted: [],
      used: 0,
      broken: strayTextField >= 0,
      afterGap: scanner.emptyRows > 0,
    };
    for (let field = 0; field < Math.min(fields, scanner.width); field++) {
      const isNull = scanner.flags[field] & FIELD_NULL;
      row.values.push(isNull ? null : text(scanner.starts[field], scanner.ends[field]));
      row.quoted.push(Boolean(scanner.flags[field] & FIELD_QUOTED));
      if (!isNull) row.used = field + 1;
    }
    rows.push(row);
  }
  return rows;
}
