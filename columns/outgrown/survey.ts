import { FIELD_NULL, type RecordBatch } from '../../core/records.js';
import { excerpt } from '../../core/text.js';
import type { ValueOptions } from '../../core/value-options.js';
import type { BatchPlace } from '../copy-encoder.js';
import { checkNoCode } from '../feed/codes.js';
import { type Field, fieldFinder } from '../find-field.js';
import { GivenValues } from '../given/given-values.js';
import { perHeader } from '../header.js';
import type { MappedColumn, Mapping } from '../mapping.js';
import { Converter } from '../values/converter.js';
import { Decimal } from '../values/decimal.js';
import { Moment } from '../values/moment.js';
import { secondsScale, type ValueType, valueTypeOf } from '../values/value-type.js';
import { createRowFilter } from '../where/row-filter.js';
import { holdingBoth } from './common-type.js';

/** What a load's values ask of one column of the table. */
export interface Finding {
  column: MappedColumn;
  /** It is part of the natural key. */
  identifies: boolean;
  /** Holds the old values, and all the new ones of their kind. */
  needed: ValueType;
  /** The ordinals of rows that only text would hold, up to one more than may be rejected. */
  strays: number[];
  /** The first of their values, the first code such as `02134`, and the first such as `12E3`. */
  stray?: string;
  code?: string;
  exponent?: string;
  /** A value of a natural key that fits, but is not written as PostgreSQL prints it. */
  respelt?: string;
}

type Judge = (bytes: Buffer, start: number, end: number, flag: number, ordinal: number) => void;

/** Reads values as stage will, and notes in the findings those that do not fit. */
export function createSurvey(
  findings: readonly Finding[],
  mapping: Mapping,
  sources: readonly ValueOptions[],
  rejectsAllowed: number,
): (batch: RecordBatch, file: string, place: BatchPlace) => void {
  const judgesFor = perHeader((header, _file, source, style) => {
    const find = fieldFinder(header, sources, source, style);
    return findings.flatMap((finding) => {
      const field = find(finding.column);
      return field ? { ...field, judge: judgeFor(finding, field, rejectsAllowed) } : [];
    });
  });
  const given = GivenValues.of(mapping);
  const filter = createRowFilter(mapping.where ?? [], sources);
  return (read, file, place) => {
    if (read.rows === 0) return;
    const batch = given.addTo(read, file);
    const { columns, rows, bytes, starts, ends, flags, flaws } = batch;
    const meets = filter(batch, file, place);
    const passedOver = Array.from({ length: rows }, (_, row) => flaws.has(row) || !meets(row));
    const { source, style, firstOrdinal = 0 } = place;
    for (const { position, judge } of judgesFor(columns, file, source, style)) {
      for (let row = 0, at = position; row < rows; row++, at += columns.length) {
        if (flags[at] & FIELD_NULL || passedOver[row]) continue;
        judge(bytes, starts[at], ends[at], flags[at], firstOrdinal + row);
      }
    }
  };
}

/** The spellings that surely equal a type's own as text. A fraction may have any number of zeros. */
function plainSpelling(type: ValueType): RegExp | undefined {
  if (type.kind === 'integer' || (type.kind === 'numeric' && !type.bounds?.scale))
    return /^(0|-?[1-9]\d*)$/;
  if (type.kind === 'date') return /^\d{4}-\d\d-\d\d$/;
  return type.kind === 'uuid' ? /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/ : undefined;
}

function judgeFor(finding: Finding, { reading, options }: Field, rejectsAllowed: number): Judge {
  const { accepts, codeAdvice } = finding.column;
  const converterOf = (accepts: ValueType): Converter =>
    new Converter({ accepts, reading, clean: false }, options);
  const own = converterOf(accepts);
  const widest = widestOf(accepts).map(converterOf);
  const [anyCode, sureCode] = [accepts, { kind: 'numeric' } as const].map((type) =>
    codeAdvice ? checkNoCode(type, codeAdvice) : undefined,
  );
  const plain = plainSpelling(accepts);
  const watchesSpelling = finding.identifies && accepts.kind !== 'text';

  return (bytes, start, end, flag, ordinal) => {
    const misfit = own.convert(bytes, start, end, flag);
    if (own.isNull || (misfit && !misfit.outgrows)) return;
    if (misfit) {
      const wide = widest.find((wide) => !wide.convert(bytes, start, end, flag));
      if (!wide) {
        finding.stray ??= excerpt(bytes.toString('utf8', start, end));
        if (finding.strays.length <= rejectsAllowed) finding.strays.push(ordinal);
        return;
      }
      const type = typeOfValue(accepts, wide.respelled ?? bytes, wide.start, wide.end);
      finding.needed = holdingBoth(finding.needed, type) ?? finding.needed;
    }
    if (anyCode?.(bytes, start, end)) {
      const kind = sureCode?.(bytes, start, end) ? 'code' : 'exponent';
      finding[kind] ??= excerpt(bytes.toString('utf8', start, end));
    } else if (watchesSpelling && !misfit && finding.respelt === undefined) {
      const text = bytes.toString('utf8', start, end);
      const changed = own.respelled && own.respelled.toString('utf8', own.start, own.end) !== text;
      if (changed || !plain?.test(text)) finding.respelt = excerpt(text);
    }
  };
}

/** The types that take every value of a kind, in the order in which to try them. */
function widestOf(type: ValueType): ValueType[] {
  const moment = (zoned: boolean): ValueType => ({ kind: 'timestamp', zoned, scale: secondsScale });
  if (type.kind === 'integer' || type.kind === 'numeric') return [{ kind: 'numeric' }];
  if (type.kind === 'timestamp' && type.zoned) return [moment(true)];
  if (type.kind === 'timestamp' || type.kind === 'date') return [moment(false), moment(true)];
  return type.kind === 'text' ? [{ kind: 'text' }] : [];
}

const [decimal, moment] = [new Decimal(), new Moment()];
const integers = ['integer', 'bigint'].map((baseType) => valueTypeOf({ baseType }));

/** The narrowest type for a value that has outgrown `old`, as a converter has spelt it. */
function typeOfValue(old: ValueType, bytes: Buffer, start: number, end: number): ValueType {
  if (old.kind === 'text') {
    let length = 0;
    for (let at = start; at < end; at++) if ((bytes[at] & 0xc0) !== 0x80) length++;
    return { kind: 'text', length };
  }
  if (old.kind === 'date' || old.kind === 'timestamp') {
    moment.read(bytes, start, end);
    return { kind: 'timestamp', zoned: moment.hasOffset, scale: moment.scale };
  }
  decimal.read(bytes, start, end);
  const scale = Math.max(0, decimal.scale);
  const holds = (type: ValueType): boolean =>
    type.kind === 'integer' && decimal.within(type.highest, bytes);
  const integer = old.kind === 'integer' && scale === 0 ? integers.find(holds) : undefined;
  const precision = Math.max(0, decimal.magnitude) + scale;
  return integer ?? { kind: 'numeric', bounds: { precision, scale } };
}
