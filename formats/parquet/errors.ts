import { GapfreeError, messageOf } from '../../core/errors.js';
import { limits } from '../../core/limits.js';

/** A value that PostgreSQL cannot hold. It spoils its row, not its file. */
export class BadCell extends Error {
  readonly remedy = 'Correct it where the file is made, or set maxRejects to load the other rows.';

  /** `fault` continues "The value". */
  constructor(fault: string) {
    super(`The value ${fault}.`);
  }
}

/** Whatever goes wrong while bytes are decoded is the file's fault, unless it has its own code. */
export function asFileError(file: string, error: unknown): GapfreeError {
  if (error instanceof GapfreeError) return error.with({ where: { file, ...error.parts.where } });
  return new GapfreeError(
    'BAD_FILE',
    `This Parquet file is damaged or cut off: ${messageOf(error).replace(/^parquet /, '')}.`,
    { where: { file }, remedy: 'Copy or export it again.' },
    { cause: error },
  );
}

export function unsupported(feature: string): GapfreeError {
  return new GapfreeError('BAD_FILE', `This Parquet file uses ${feature}, which cannot be read.`, {
    remedy: 'Export it again without that.',
  });
}

export function tooLarge(part: string, mostBytes: number, remedy: string): GapfreeError {
  const problem = `${part} of this Parquet file is larger than ${mostBytes / 2 ** 20} MiB.`;
  return new GapfreeError('LIMIT_EXCEEDED', problem, { remedy });
}

export function rowTooLarge(): GapfreeError {
  return tooLarge('A row', limits.recordBytes, 'Leave the largest values out of the export.');
}
