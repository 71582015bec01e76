import type { Flaw } from '../../core/records.js';
import { counted, grouped } from '../../core/text.js';
import type { Decoder } from './decoder.js';
import type { Misfit, Scanner } from './scanner.js';
import { tryDialect } from './trial.js';

/** What is wrong with the rows of the last scan, in row order. */
export function findFlaws(
  scanner: Scanner,
  bytes: Buffer,
  decoder: Decoder,
): ReadonlyMap<number, Flaw> {
  const { rows, rowStarts, rowEnds, misfits, width } = scanner;
  let flaws = new Map(misfits.map((misfit) => [misfit.row, shapeFlaw(misfit, width)]));
  if (decoder.suspects(bytes.subarray(rowStarts[0], rowEnds[rows - 1]))) {
    const misshapen = flaws;
    flaws = new Map();
    for (let row = 0; row < rows; row++) {
      const flaw = misshapen.get(row) ?? fieldFlaw(scanner, bytes, row, decoder);
      if (flaw) flaws.set(row, flaw);
    }
  }
  for (const [row, flaw] of flaws) {
    const record = { start: 0, bytes: bytes.subarray(rowStarts[row], rowEnds[row]), final: true };
    const [{ values = [], broken = false } = {}] = tryDialect(record, scanner.dialect, 1);
    // Text after a closing quote belongs to no field, so such a row has only its raw text.
    if (broken) continue;
    flaw.fields = values
      .filter((value, at) => at < width || at >= width + scanner.dialect.trailing || value !== null)
      .map((value) => value && decoder.text(Buffer.from(value, 'latin1')));
  }
  return flaws;
}

function fieldFlaw(
  scanner: Scanner,
  bytes: Buffer,
  row: number,
  decoder: Decoder,
): Flaw | undefined {
  const { starts, ends, rowStarts, rowEnds, width } = scanner;
  if (!decoder.suspects(bytes.subarray(rowStarts[row], rowEnds[row]))) return undefined;
  for (let column = 0; column < width; column++) {
    const entry = row * width + column;
    const flaw = decoder.flaw(bytes.subarray(starts[entry], ends[entry]));
    if (flaw) return { ...flaw, column };
  }
  return undefined;
}

function shapeFlaw({ fields, strayTextField }: Misfit, width: number): Flaw {
  if (strayTextField >= 0) {
    return {
      problem: 'Text follows the closing quote of a value.',
      remedy:
        'Check that each quote is closed. Inside a quoted value, write a quote twice (""), or set `escape`.',
      column: strayTextField < width ? strayTextField : undefined,
    };
  }
  return {
    problem: `The row has ${counted(fields, 'field')}, but the header has ${grouped(width)}.`,
    remedy:
      fields > width
        ? 'Put quotes around a value that holds the separator, or remove the extra fields.'
        : 'Add the missing fields, or put quotes around a value that holds a line break.',
  };
}
