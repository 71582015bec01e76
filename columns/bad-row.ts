import { type ErrorCode, type ErrorPlace, GapfreeError } from '../core/errors.js';
import { placeOf, type RecordBatch } from '../core/records.js';
import { excerpt, quoted } from '../core/text.js';
import type { Misfit } from './values/check.js';
import type { Widening } from './widen.js';

export interface BadRow {
  /** Its index in the batch. */
  row: number;
  error: GapfreeError;
}

/** One field of a batch. `column` is its position in the file. */
export interface FieldPlace {
  batch: RecordBatch;
  file: string;
  row: number;
  column: number;
}

/** The error for a row that is in `batch.flaws`. */
export function flawError(batch: RecordBatch, row: number, file: string): GapfreeError {
  const { right } = batch;
  if (right?.batch.flaws.has(row)) return flawError(right.batch, row, right.file);
  const flaw = batch.flaws.get(row);
  if (!flaw) throw new GapfreeError('INTERNAL', `Row ${row} of the batch has no flaw.`);
  const where: ErrorPlace = { file, ...placeOf(batch, row), value: excerpt(batch.rawText(row)) };
  if (flaw.column !== undefined) where.column = columnLabel(batch, flaw.column);
  return new GapfreeError('BAD_ROW', flaw.problem, {
    where,
    remedy: flaw.remedy ?? 'Correct the row, or remove it.',
  });
}

export function misfitError(
  place: FieldPlace,
  { type, widening }: { type: string; widening?: Widening },
  misfit: Misfit,
): GapfreeError {
  const { batch, row, column } = place;
  const field = row * batch.columns.length + column;
  const value = batch.bytes.toString('utf8', batch.starts[field], batch.ends[field]);
  const reason = misfit.reason ? `: ${misfit.reason}` : '';
  if (misfit.ambiguous) {
    const problem = `${quoted(value)} can be read in two ways${reason}.`;
    return badValue(place, value, problem, misfit.remedy, 'AMBIGUOUS_VALUE');
  }
  const wider = misfit.outgrows && widening?.[misfit.outgrows];
  const remedy = wider ? `${misfit.remedy} ${wider}` : misfit.remedy;
  return badValue(place, value, `${quoted(value)} is not a valid ${type}${reason}.`, remedy);
}

const mustHaveAValue =
  'A NOT NULL column must have one, and so must a naturalKey, an effectiveAt, a latestBy and key.fromDate.';

export function nullError(place: FieldPlace, name: string): GapfreeError {
  if (place.column < 0) {
    const { right } = place.batch;
    const { batch, file } = right?.targets.includes(name) ? right : place;
    return new GapfreeError('BAD_VALUE', 'The record lacks this column, which needs a value.', {
      where: { file, ...placeOf(batch, place.row), column: name },
      remedy: `Add the value. ${mustHaveAValue}`,
    });
  }
  return badValue(
    place,
    '',
    'The field is empty, but the column needs a value.',
    `Fill in the value. ${mustHaveAValue}`,
  );
}

function badValue(
  place: FieldPlace,
  value: string,
  problem: string,
  remedy: string,
  code: ErrorCode = 'BAD_VALUE',
): GapfreeError {
  const { batch, file, row, column } = inItsFile(place);
  return new GapfreeError(code, problem, {
    where: {
      file,
      ...placeOf(batch, row),
      column: columnLabel(batch, column),
      value: excerpt(value),
    },
    remedy,
  });
}

function inItsFile(place: FieldPlace): FieldPlace {
  const { right, columns } = place.batch;
  if (!right) return place;
  const ofFiles = columns.filter(({ id }) => !id).length;
  const column = place.column - (ofFiles - right.batch.columns.length);
  return column < 0 || place.column >= ofFiles
    ? place
    : { batch: right.batch, file: right.file, row: place.row, column };
}

function columnLabel(batch: RecordBatch, column: number): string {
  return excerpt(batch.columns[column]?.name.trim() || `column_${column + 1}`);
}
