import { byteFormats } from '../core/byte-formats.js';
import { type ColumnOptions, isNumberFormat } from '../core/columns-spec.js';
import { parseDatePattern } from '../core/date-pattern.js';
import { canonicalType } from '../core/sql-type.js';
import type { TableColumn } from '../core/table-shape.js';
import { listed, quoted } from '../core/text.js';
import type { ValueOptions } from '../core/value-options.js';
import type { Warning, WarningCode } from '../core/warnings.js';
import { warning } from '../core/warnings.js';
import { type ColumnTraits, Form } from './column-traits.js';
import { type Decision, decideDateOrder, decideDecimal } from './decide-reading.js';
import { declaredType, declaresClean } from './declared-type.js';
import { allWhole, inferType, provesClean } from './infer.js';
import type { Reading } from './values/respell.js';
import { elementType, type ValueType, valueTypeOf } from './values/value-type.js';
import { whyText } from './why-text.js';
import { alterColumn, canWiden, type Widening, widerType } from './widen.js';

export interface Typing {
  name: string;
  traits: ColumnTraits;
  /** The types that its files give it. */
  types: string[];
  /** What the spec says of this column. */
  own: ColumnOptions;
  /** The table's column, if it has one. */
  existing?: TableColumn;
  /** The value options of each entry of the spec's source. */
  sources: readonly ValueOptions[];
  /** The traits of every column of the load. */
  load: readonly ColumnTraits[];
  table: string;
}

export interface TypedColumn {
  /** SQL, from inference, our own list of types, or the catalog. */
  type: string;
  accepts: ValueType;
  reading?: Reading;
  /** The profile proved that every value fits as it is written, so none is checked again. */
  clean: boolean;
  widening?: Widening;
}

/** Decides a column's type, and how its values are read. */
export function typeColumn(typing: Typing, warn: (warning: Warning) => void): TypedColumn {
  const { name, traits, own, existing, sources, load } = typing;
  const tell = (code: WarningCode, what: string): void =>
    warn(warning(code, `Column ${quoted(name)} ${what}.`, { column: name }));
  const numbers = decideDecimal(traits, load);
  const dates = decideDateOrder(traits, load);
  const patterned = own.format ? parseDatePattern(own.format)?.type : undefined;
  const numberFormat = isNumberFormat(own.format);
  const hasZone = sources.some(({ timeZone }) => timeZone);

  const encoded = byteFormats.includes(own.format ?? '') ? 'bytea' : undefined;
  const declared = own.type && canonicalType(own.type);
  const given = declaredType(typing);
  const stated =
    existing?.type ??
    (declared ||
      encoded ||
      (numberFormat && 'numeric') ||
      (patterned === 'timestamp' && hasZone ? 'timestamptz' : patterned));
  const type =
    stated ??
    given ??
    inferType(traits, { ...numbers, mixed: numbers.mixed || dates.mixed }, hasZone);
  const accepts = valueTypeOf(existing ?? { baseType: type });
  const isNumber = ['integer', 'numeric', 'float'].includes(accepts.kind);
  const isMoment = ['date', 'timestamp', 'time'].includes(accepts.kind);
  const decision: Decision = isNumber ? numbers : isMoment ? dates : {};
  const { assumed, mixed: _, ...reading } = decision;

  if (existing && declared && declared !== existing.baseType) {
    tell('OPTION_IGNORED', `stays ${type}: a type in the spec only creates a column`);
  }
  const formatSuits =
    (encoded && ['bytea']) ||
    (numberFormat && ['integer', 'numeric', 'float']) ||
    (patterned && ['date', 'timestamp', 'time']);
  if (formatSuits && !formatSuits.includes(elementType(accepts).kind)) {
    tell('OPTION_IGNORED', `is ${type}, so its format is not used`);
  }
  const { currencies = [] } = traits;
  if (isNumber && currencies.length > 1) {
    tell(
      'MIXED_CURRENCIES',
      `has amounts in ${listed(currencies.map(quoted))}, and keeps only their numbers. ` +
        'To keep the currencies, load it into a column of type text, with no format',
    );
  }
  if (assumed) tell('READING_ASSUMED', `is read ${assumed}`);
  const nearMiss = !stated && !given && type === 'text' && whyText(name, traits, numbers, dates);
  if (nearMiss) tell('KEPT_AS_TEXT', `is text, because ${nearMiss}`);
  const hasLocalTimes = patterned
    ? patterned !== 'timestamptz'
    : traits.forms & (Form.date | Form.timestamp);
  const allZoned = hasZone && sources.every(({ timeZone }) => timeZone);
  if (accepts.kind === 'timestamp' && accepts.zoned && hasLocalTimes && !allZoned) {
    tell('ZONE_ASSUMED', 'has times without an offset, which are read as UTC');
  }

  const pointInDoubt =
    traits.forms & Form.twoWayPoint && (reading.decimal === ',' || reading.doubtful);
  const clean = given
    ? declaresClean(typing, existing?.baseType ?? type)
    : provesClean(traits, accepts) && !pointInDoubt;
  if (clean) return { type, accepts, clean };
  const widening = wideningOf(typing, accepts, allWhole(traits, numbers));
  return { type, accepts, reading, clean, ...(stated && { widening }) };
}

function wideningOf(
  { name, traits, existing, table }: Typing,
  from: ValueType,
  whole: boolean,
): Widening {
  const advice = (to: string): string => {
    if (!existing) return `If it is right as it stands, give the column the type ${to}.`;
    const guessesZone = from.kind === 'timestamp' && !from.zoned && to === 'timestamptz';
    const option = canWiden(existing) && !guessesZone ? 'set widen (--widen), or ' : '';
    return `If it is right as it stands, ${option}run: ${alterColumn(table, name, from, to)}`;
  };
  return { size: advice(widerType(from, traits, whole)), kind: advice('text') };
}
