import type { ColumnOptions } from '../../core/columns-spec.js';
import {
  FIELD_CANONICAL,
  FIELD_JSON,
  FIELD_QUOTED,
  FIELD_STORED_TEXT,
  FIELD_STRING,
} from '../../core/records.js';
import { trimmedEnd, trimmedStart } from './ascii.js';
import type { Check, Misfit } from './check.js';
import { checkArray } from './check-array.js';
import { checkFor, dropsSpaces, holdsEmptyText } from './checks.js';
import { momentAdvice } from './moment-advice.js';
import { unwrapMongo } from './mongo.js';
import { usualNullWords, Words } from './null-words.js';
import { type Reading, type Respeller, respellerFor } from './respell.js';
import { elementType, type ValueType } from './value-type.js';

interface Target {
  accepts: ValueType;
  reading?: Reading;
  clean: boolean;
}

/** A string that a transform made is never a null word. */
const MADE_STRING = FIELD_STRING | FIELD_CANONICAL;

/** Null where the bytes can pass through unread. */
export function converterFor(target: Target, options: ColumnOptions): Converter | null {
  const shifts = options.timeZone && elementType(target.accepts).kind === 'timestamp';
  return target.clean && !options.nulls?.length && !shifts ? null : new Converter(target, options);
}

/** Turns fields into what their column stores. It holds the latest. */
export class Converter {
  isNull = false;
  /** The value lies here in `respelled`, or else in the field's own bytes. */
  start = 0;
  end = 0;
  respelled: Buffer | null = null;

  private readonly check: Check;
  private readonly respeller: Respeller | null;
  private readonly trims: boolean;
  private readonly emptyIsNull: boolean;
  private readonly isJson: boolean;
  private readonly kind: ValueType['kind'];
  private readonly nulls: Words | null;
  /** The flags of fields that are never null words. */
  private readonly literal: number;
  /** The flags that the options take from a database's text. */
  private readonly overruled: number;

  constructor(
    { accepts, reading = {} }: Target,
    private readonly options: ColumnOptions,
  ) {
    this.kind = accepts.kind;
    this.check =
      accepts.kind === 'array'
        ? checkArray(accepts, elementConverter(accepts.of, options))
        : checkFor(accepts, options.format);
    this.respeller = respellerFor(accepts, reading, options);
    this.trims = dropsSpaces(accepts);
    this.emptyIsNull = !holdsEmptyText(accepts);
    this.isJson = accepts.kind === 'json';
    const holdsWords = ['text', 'enum', 'json', 'other'].includes(accepts.kind);
    if (options.nulls) this.nulls = new Words(options.nulls);
    else this.nulls = holdsWords ? null : usualNullWords;
    const isText =
      accepts.kind === 'text' ||
      (accepts.kind === 'enum' && accepts.labels.some((label) => options.nulls?.includes(label)));
    this.literal = FIELD_JSON | (isText ? FIELD_STRING | FIELD_QUOTED : 0);
    this.overruled = FIELD_QUOTED | (options.format || options.decimal ? FIELD_CANONICAL : 0);
  }

  convert(bytes: Buffer, from: number, to: number, given: number): Misfit | undefined {
    const flag = given & FIELD_STORED_TEXT ? given & ~this.overruled : given;
    const start = this.trims ? trimmedStart(bytes, from, to) : from;
    const end = this.trims ? trimmedEnd(bytes, start, to) : to;
    this.isNull = false;
    if (this.isJson && flag & FIELD_STRING) {
      const json = Buffer.from(JSON.stringify(bytes.toString('utf8', from, to)));
      return this.judge(json, 0, json.length, json);
    }
    if (flag & FIELD_JSON && !this.isJson && this.kind !== 'array') {
      const inner = unwrapMongo(bytes.toString('utf8', start, end), this.kind);
      if (inner !== undefined) return this.convertInner(Buffer.from(inner));
    }
    if (
      (start === end && this.emptyIsNull) ||
      (this.nulls !== null &&
        !(flag & this.literal) &&
        this.nulls.has(bytes, start, end) &&
        (flag & MADE_STRING) !== MADE_STRING)
    ) {
      this.isNull = true;
      this.respelled = null;
      return undefined;
    }

    const misfit = this.read(bytes, start, end, flag);
    return misfit && this.explained(misfit, bytes.toString('utf8', start, end));
  }

  private convertInner(value: Buffer): Misfit | undefined {
    const misfit = this.convert(value, 0, value.length, MADE_STRING);
    this.respelled ??= value;
    return misfit;
  }

  private explained(misfit: Misfit, text: string): Misfit {
    if (misfit.reason || !isMoment(this.kind)) return misfit;
    return { ...misfit, ...momentAdvice(text, this.kind, this.options) };
  }

  private read(bytes: Buffer, start: number, end: number, flag: number): Misfit | undefined {
    const { respeller } = this;
    const length = respeller === null ? 0 : respeller.respell(bytes, start, end, flag);
    if (typeof length !== 'number') return length;
    if (respeller === null || length === 0) return this.judge(bytes, start, end, null);
    return this.judge(respeller.out, 0, length, respeller.out);
  }

  private judge(
    bytes: Buffer,
    start: number,
    end: number,
    respelled: Buffer | null,
  ): Misfit | undefined {
    const verdict = this.check(bytes, start, end);
    if (typeof verdict === 'string') {
      this.respelled = Buffer.from(verdict);
      this.start = 0;
      this.end = this.respelled.length;
      return undefined;
    }
    this.respelled = respelled;
    this.start = start;
    this.end = end;
    return verdict;
  }
}

/** The profile does not look inside arrays, so nothing shows the order of their dates. */
function elementConverter(accepts: ValueType, options: ColumnOptions): Converter {
  const reading = { doubtful: isMoment(accepts.kind) };
  return new Converter({ accepts, reading, clean: false }, options);
}

function isMoment(kind: ValueType['kind']): boolean {
  return kind === 'date' || kind === 'timestamp' || kind === 'time';
}
