import type { ByteReader } from '../../core/bytes.js';
import { NO_QUOTE } from './dialect.js';
import type { Header } from './header.js';
import { readSample, type Sample, tally, windowOn } from './sample.js';
import { recordScanner } from './scanner.js';

/** How far to look on each side of a cut. The longer reaches are for very long records. */
const reaches = [32 * 1024, 512 * 1024, 4 * 1024 * 1024];

interface Reading {
  /** The first record at or after the cut, if the sample shows one. */
  boundary?: number;
  rows: number;
  misfits: number;
}

/**
 * Guesses where the first record at or after `cut` begins, without reading the file up to there.
 *
 * It starts a little before the cut, and reads once as if that were outside quotes and once as if
 * inside. Mostly the two agree by the time they reach the cut. If not, the one whose rows fit the
 * header better wins. A wrong guess costs time only: see `Piece.from`.
 */
export async function guessBoundary(
  file: ByteReader,
  header: Header,
  cut: number,
): Promise<number> {
  const firstRecord = header.next.byte;
  if (cut <= firstRecord) return firstRecord;

  let guess = cut;
  for (const reach of reaches) {
    const sample = await readSample(file, Math.max(firstRecord, cut - reach), cut + reach);
    const readings = [read(sample, header, cut, [])];
    if (sample.start > firstRecord && header.dialect.quote !== NO_QUOTE)
      readings.push(read(sample, header, cut, [header.dialect.quote]));
    const [best] = readings
      .filter((reading) => reading.boundary !== undefined)
      .sort((a, b) => a.misfits - b.misfits);
    if (best?.boundary === undefined) continue;
    guess = best.boundary;
    if (sample.start === firstRecord || 2 * best.misfits <= best.rows) break;
  }
  return guess;
}

function read(sample: Sample, header: Header, cut: number, prefix: number[]): Reading {
  const width = header.columns.length;
  const window = windowOn(sample, prefix);
  const scanner = recordScanner(header.dialect, width, window.length);

  // The sample begins within a record, which therefore may lack fields.
  scanner.scan(window, 1);
  const [first] = scanner.misfits;
  const badStart = first !== undefined && (first.fields > width || first.strayTextField >= 0);

  const before = tally(scanner, window, cut - window.origin);
  const boundary = before.arrived ? window.position.byte : undefined;
  const after = tally(scanner, window, window.length);
  const unclosed = sample.final && !after.arrived;
  return {
    boundary,
    rows: before.rows + after.rows,
    misfits: Number(badStart) + before.misfits + after.misfits + Number(unclosed),
  };
}
