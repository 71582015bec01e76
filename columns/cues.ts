import { parseDatePattern } from '../core/date-pattern.js';
import {
  FIELD_JSON,
  FIELD_NULL,
  FIELD_QUOTED,
  FIELD_STRING,
  type RecordBatch,
} from '../core/records.js';
import { listed, quoted } from '../core/text.js';
import type { ValueOptions } from '../core/value-options.js';
import { type Warning, warning } from '../core/warnings.js';
import { Form, Sign } from './column-traits.js';
import type { MappedColumn } from './mapping.js';
import type { ProfiledColumn } from './profile.js';
import { isDigit } from './values/ascii.js';
import { usualNullList } from './values/null-words.js';
import { elementType } from './values/value-type.js';

// Cues are what a warning must know of values that are not otherwise read, as bits: one for each of
// the usual null words, then one for a list that holds a time without an offset.
const LOCAL_TIMES = 1 << usualNullList.length;
const cueOfWord = new Map(usualNullList.map((word, at) => [word, 1 << at]));
/** Unlike `NA` or `None`, these are hardly ever meant as text. */
const unmistakable = ['NULL', '(null)', '#N/A', '<NA>', '\\N'];

const [WORD, LIST] = [1, 2];
const openings = new Uint8Array(256);
for (const word of usualNullList) openings[word.charCodeAt(0)] = WORD;
for (const bracket of Buffer.from('{[')) openings[bracket] = LIST;
const longestWord = Math.max(...usualNullList.map(({ length }) => length));
const beforeElement = new Set(Buffer.from('{[", NULnul'));

/** A column's cues, with those of one more batch. `irregular` speaks for values that its traits do not cover yet. */
export function cuesOf(
  { traits, cues: known }: ProfiledColumn,
  batch: RecordBatch,
  column: number,
  irregular: boolean,
): number | undefined {
  const { type } = batch.columns[column];
  const mayHaveAny =
    irregular || traits.signs & Sign.untidy || traits.forms & (Form.text | Form.json);
  if (type ? type !== 'jsonb' : !mayHaveAny) return known;

  const { bytes, starts, ends, flags, flaws, rows } = batch;
  const width = batch.columns.length;
  let cues = known ?? 0;
  for (let row = 0, field = column; row < rows; row++, field += width) {
    const start = starts[field];
    const opening = openings[bytes[start]];
    if (!opening || flags[field] & FIELD_NULL || flaws.has(row)) continue;
    const end = ends[field];
    if (opening === LIST) {
      if (!(cues & LOCAL_TIMES) && listsLocalTime(bytes, start, end)) cues |= LOCAL_TIMES;
    } else if (end - start <= longestWord) {
      if (flags[field] & (FIELD_QUOTED | FIELD_STRING | FIELD_JSON)) continue;
      cues |= cueOfWord.get(bytes.toString('latin1', start, end)) ?? 0;
    }
  }
  return cues || undefined;
}

function listsLocalTime(bytes: Buffer, start: number, end: number): boolean {
  let at = start;
  while (at < end && beforeElement.has(bytes[at])) at++;
  if (at === end || !isDigit(bytes[at])) return false;
  const date = /(?:\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-./]\d\d?[-./]\d{4})([^",}\]]{0,40})/g;
  if (bytes.toString('latin1', at, Math.min(end, at + 10)).search(date) !== 0) return false;
  const dates = [...bytes.toString('latin1', at, end).matchAll(date)];
  return dates.some(([, time]) => !/[z+-]|utc|gmt/i.test(time));
}

/** Tells of null words that stay text, and of zones that were assumed where traits do not show it. */
export function warningsOfCues(
  columns: readonly MappedColumn[],
  profiled: readonly ProfiledColumn[],
  sources: readonly ValueOptions[],
): Warning[] {
  const byId = new Map(profiled.map(({ id, cues }) => [id, cues ?? 0]));
  const cuesIn = (some: readonly MappedColumn[]): number =>
    some.flatMap((column) => column.sources).reduce((all, id) => all | (byId.get(id) ?? 0), 0);
  const wordsIn = (cues: number): string[] => usualNullList.filter((_, at) => cues & (1 << at));
  const allSet = (option: keyof ValueOptions): boolean =>
    sources.length > 0 && sources.every((source) => source[option]);
  const unlisted = columns.filter(({ own }) => !own.nulls && !allSet('nulls'));
  const nullElsewhere = wordsIn(cuesIn(unlisted.filter(({ accepts }) => accepts.kind !== 'text')));

  const keptWords = (column: MappedColumn): Warning | [] => {
    const { name, accepts, hidden } = column;
    if (accepts.kind !== 'text' || hidden) return [];
    const kept = wordsIn(cuesIn([column])).filter(
      (word) => unmistakable.includes(word) || nullElsewhere.includes(word),
    );
    if (kept.length === 0) return [];
    const all = JSON.stringify([...new Set([...kept, ...nullElsewhere])]);
    return warning(
      'NULL_WORD_KEPT',
      `Column ${quoted(name)} is text, so it keeps ${listed(kept.map(quoted))} as written. ` +
        `For NULL, set nulls to ${all} (--nulls). To keep the text, set the column's nulls to [].`,
      { column: name },
    );
  };

  const assumedZone = (column: MappedColumn): Warning | [] => {
    const { name, own } = column;
    const type = elementType(column.accepts);
    if (allSet('timeZone') || (type.kind !== 'timestamp' && type.kind !== 'date')) return [];
    const zoned = type.kind === 'timestamp' && type.zoned;
    const isEpoch = own.format && parseDatePattern(own.format)?.epochPlaces !== undefined;
    const tell = (what: string): Warning =>
      warning('ZONE_ASSUMED', `Column ${quoted(name)} ${what}. Set timeZone if that is wrong.`, {
        column: name,
      });
    if (isEpoch) return zoned ? [] : tell('has no zone, so it gets its times as they are in UTC');
    const local = zoned && column.accepts.kind === 'array' && cuesIn([column]) & LOCAL_TIMES;
    return local ? tell('has times without an offset, which are read as UTC') : [];
  };

  return [...unlisted.flatMap(keptWords), ...columns.flatMap(assumedZone)];
}
