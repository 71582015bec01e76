import type { GapfreeError } from '../../core/errors.js';
import { FIELD_NULL, type RecordBatch } from '../../core/records.js';
import type { ValueOptions } from '../../core/value-options.js';
import { misfitError } from '../bad-row.js';
import { fieldFinder } from '../find-field.js';
import { perHeader } from '../header.js';
import type { Misfit } from '../values/check.js';
import { type Converter, converterFor } from '../values/converter.js';
import { secondsScale, type ValueType } from '../values/value-type.js';
import type { RowTest } from './row-tests.js';
import { type KeyReader, keyReaderFor, type SortKey } from './sort-keys.js';

/** Whether a row without a flaw meets `where`. An error means that a bad value leaves it open. */
export type Judge = (row: number) => boolean | GapfreeError;

interface Matcher {
  holdsForNull: boolean;
  holds(bytes: Buffer, start: number, end: number): boolean;
}

interface Probe extends Matcher {
  /** -1 if the file lacks the column. */
  position: number;
  type: string;
  converter: Converter | null;
}

/** Makes the judge of each batch, which must have its given columns. */
export function createRowFilter(
  tests: readonly RowTest[],
  sources: readonly ValueOptions[] | undefined,
): (batch: RecordBatch, file: string, place: { source: number; style?: string }) => Judge {
  const matchers = tests.map(matcherOf);
  const probesFor = perHeader((header, _file, source, style) => {
    const find = fieldFinder(header, sources, source, style);
    return tests.map(({ column }, at): Probe => {
      const { position = -1, reading, options = {} } = find(column) ?? {};
      const target = { accepts: widest(column.accepts), reading, clean: column.clean };
      const converter = converterFor(target, options);
      return { ...matchers[at], position, type: column.type, converter };
    });
  });
  return (batch, file, { source, style }) => {
    const probes = probesFor(batch.columns, file, source, style);
    return (row) => {
      let unread: { probe: Probe; misfit: Misfit } | undefined;
      for (const probe of probes) {
        const verdict = verdictOf(probe, batch, row);
        if (verdict === false) return false;
        if (verdict !== true && !unread?.misfit.ambiguous) unread = { probe, misfit: verdict };
      }
      if (!unread) return true;
      const { probe, misfit } = unread;
      return misfitError({ batch, file, row, column: probe.position }, probe, misfit);
    };
  };
}

function verdictOf(probe: Probe, batch: RecordBatch, row: number): boolean | Misfit {
  const { columns, bytes, starts, ends, flags } = batch;
  const { position, converter } = probe;
  const field = row * columns.length + position;
  if (position < 0 || flags[field] & FIELD_NULL) return probe.holdsForNull;
  if (converter === null) return probe.holds(bytes, starts[field], ends[field]);
  const misfit = converter.convert(bytes, starts[field], ends[field], flags[field]);
  if (misfit) return misfit;
  if (converter.isNull) return probe.holdsForNull;
  return probe.holds(converter.respelled ?? bytes, converter.start, converter.end);
}

/** A value that is too large for its column can still be compared, and may well be left out. */
function widest(type: ValueType): ValueType {
  if (type.kind === 'integer' || type.kind === 'numeric') return { kind: 'numeric' };
  if (type.kind === 'text' || type.kind === 'enum') return { kind: 'text' };
  return 'scale' in type ? { ...type, scale: secondsScale } : type;
}

function matcherOf(test: RowTest): Matcher {
  const { column, negated } = test;
  const holdsForNull = ('oneOf' in test && test.oneOf.includes(null)) !== negated;
  const read: KeyReader | undefined = keyReaderFor(column.accepts, column.type);
  const onlyNull = 'oneOf' in test && test.oneOf.every((value) => value === null);
  if (!read || onlyNull) return { holdsForNull, holds: () => negated };

  const keyOf = (text: string): SortKey => read(Buffer.from(text), 0, Buffer.byteLength(text));
  if ('oneOf' in test) {
    const keys = new Set(test.oneOf.flatMap((text) => (text === null ? [] : keyOf(text))));
    return {
      holdsForNull,
      holds: (bytes, from, to) => keys.has(read(bytes, from, to)) !== negated,
    };
  }
  // Nothing lies beyond a bound that is NULL.
  const [min, max] = [test.min, test.max].map((text) =>
    text === undefined ? undefined : text === null ? Number.NaN : keyOf(text),
  );
  return {
    holdsForNull,
    holds(bytes, start, end) {
      const key = read(bytes, start, end);
      return ((min === undefined || key >= min) && (max === undefined || key <= max)) !== negated;
    },
  };
}
