import { isUtf8 } from 'node:buffer';
import type { Flaw } from '../../core/records.js';
import { counted, grouped } from '../../core/text.js';
import type { Misfit, Scanner } from './scanner.js';

/** What is wrong with the rows of the last scan, in row order. */
export function findFlaws(scanner: Scanner, bytes: Buffer): ReadonlyMap<number, Flaw> {
  const { rows, rowStarts, rowEnds, misfits, width } = scanner;
  const misshapen = new Map(misfits.map((misfit) => [misfit.row, shapeFlaw(misfit, width)]));
  if (!byteFlaw(bytes.subarray(rowStarts[0], rowEnds[rows - 1]))) return misshapen;

  const flaws = new Map<number, Flaw>();
  for (let row = 0; row < rows; row++) {
    const flaw = misshapen.get(row) ?? fieldFlaw(scanner, bytes, row);
    if (flaw) flaws.set(row, flaw);
  }
  return flaws;
}

function byteFlaw(bytes: Buffer): Flaw | undefined {
  if (bytes.includes(0)) {
    return {
      problem: 'The value holds a NUL byte, which PostgreSQL cannot store in text.',
      remedy: 'Remove the byte.',
    };
  }
  if (isUtf8(bytes)) return undefined;
  return { problem: 'The value is not valid UTF-8.', remedy: 'Save the file as UTF-8.' };
}

function fieldFlaw(scanner: Scanner, bytes: Buffer, row: number): Flaw | undefined {
  const { starts, ends, rowStarts, rowEnds, width } = scanner;
  if (!byteFlaw(bytes.subarray(rowStarts[row], rowEnds[row]))) return undefined;
  for (let column = 0; column < width; column++) {
    const entry = row * width + column;
    const flaw = byteFlaw(bytes.subarray(starts[entry], ends[entry]));
    if (flaw) return { ...flaw, column };
  }
  return undefined;
}

function shapeFlaw({ fields, strayTextField }: Misfit, width: number): Flaw {
  if (strayTextField >= 0) {
    return {
      problem: 'Text follows the closing quote of a value.',
      remedy: 'Check that each quote is closed. Inside a quoted value, write a quote twice ("").',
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
