import { isUtf8 } from 'node:buffer';
import type { ByteReader } from '../../core/bytes.js';
import { GapfreeError } from '../../core/errors.js';
import type { Dialect } from './dialect.js';
import { readSample, tally, windowOn } from './sample.js';
import { rowCapacity, Scanner } from './scanner.js';

const sampleBytes = 64 * 1024;
const otherDelimiters = { semicolons: 0x3b, tabs: 0x09, pipes: 0x7c };
const saveAsCsv = 'Save it as comma-separated UTF-8 text, with a header line.';

/** Refuses a file whose header, or the beginning of it, shows that it is not CSV text. */
export function refuseOtherContent(file: ByteReader, header: Buffer): void {
  const start = header.toString('latin1', 0, 2);
  if (start === '\xff\xfe' || start === '\xfe\xff') throw foreign(file, 'is UTF-16, not UTF-8');
  if (header.subarray(0, sampleBytes).some(isBinary)) {
    throw foreign(file, 'is not UTF-8 text: it looks binary, compressed or UTF-16');
  }
  if (start === '{"') throw foreign(file, 'looks like JSON, not CSV');
}

export function refuseOtherEncoding(file: ByteReader, header: Buffer): void {
  if (!isUtf8(header) || header.includes(0)) throw foreign(file, 'has a header that is not UTF-8');
}

/** Refuses a file that another delimiter would split, in its header and in most of its rows. */
export async function refuseOtherDelimiter(
  file: ByteReader,
  dialect: Dialect,
  headerByte: number,
): Promise<void> {
  const sample = await readSample(file, headerByte, headerByte + sampleBytes);
  for (const [name, delimiter] of Object.entries(otherDelimiters)) {
    const window = windowOn(sample);
    // At a width of one, the rows that the delimiter splits are misfits.
    const scanner = new Scanner({ ...dialect, delimiter }, 1, rowCapacity(1, window.length));
    scanner.scan(window, 1);
    const [header] = scanner.misfits;
    if (!header || header.strayTextField >= 0) continue;
    const { rows, misfits } = tally(scanner, window, window.length);
    if (2 * misfits >= rows) {
      const remedy = `${saveAsCsv} If it really has one column, put that column's name in quotes.`;
      throw foreign(file, `is separated by ${name}, not by commas`, remedy);
    }
  }
}

/** A control character other than the white space from tab to CR. */
function isBinary(byte: number): boolean {
  return byte < 0x09 || (byte > 0x0d && byte < 0x20);
}

function foreign(file: ByteReader, what: string, remedy = saveAsCsv): GapfreeError {
  return new GapfreeError('BAD_FILE', `The file ${what}.`, { where: { file: file.name }, remedy });
}
