/** One of the first rows of a text file or a sheet. A text file's has one character for each byte. */
export interface SampleRow {
  line: number;
  raw: string;
  values: (string | null)[];
  quoted: boolean[];
  /** The fields up to the last one with a value. */
  used: number;
  /** Whether text follows a closing quote. */
  broken: boolean;
  /** Whether an empty row comes just before. */
  afterGap: boolean;
}

/** Numbers, dates, times and uuids: what a column's name seldom is. */
const figure = /^[-+($]?[.,]?\d[\d.,:/' TZ+-]*(?:[eE][-+]?\d+)?[%)]?$|^[\da-f]{8}-[\da-f-]{27}$/;
const missing = /^(?:|na|n\/a|nan|null|none|-|\\n)$/i;
export const rowsCompared = 100;

export const isFigure = (value: string | null): boolean => figure.test(value?.trim() ?? '');
export const isPresent = (value: string | null): value is string =>
  !missing.test(value?.trim() ?? '');
export const isBlank = (value: string | null): boolean => !value?.trim();
export const holdsFigures = (column: string[]): boolean =>
  2 * column.filter(isFigure).length > column.length;

export const filled = ({ values }: SampleRow): number =>
  values.filter((value) => !isBlank(value)).length;
export const isComment = ({ raw }: SampleRow): boolean => /^(?:#|\/\/)/.test(raw);
export const isWords = (row: SampleRow): boolean => !row.values.some(isFigure) && filled(row) > 1;

/** Whether a line only draws a rule, as `--,----` and `+====+` do. */
export const isRule = (text: string): boolean =>
  /^[-=_+|:,;~^\s]+$/.test(text) && /--|==|__/.test(text);

/** Whether a row numbers the columns, as `1,2,3` and `(1),(2),(3)` do. */
export function isNumbering({ values, used }: SampleRow): boolean {
  const numberAt = (at: number): number => Number(values[at]?.replace(/[()[\]]/g, ''));
  const first = numberAt(0);
  return (
    used > 1 &&
    (first === 0 || first === 1) &&
    values.every((_, at) => at >= used || numberAt(at) === first + at)
  );
}

/** The values of one field in the rows after `index`. */
export function valuesBelow(rows: SampleRow[], index: number, field: number): string[] {
  const below = rows.slice(index + 1, index + 1 + rowsCompared);
  return below.map(({ values }) => values[field] ?? null).filter(isPresent);
}

/** The number of fields that most rows have. Of two as common, the one seen first. */
export function usualWidth(rows: SampleRow[]): number {
  const counts = new Map<number, number>();
  for (const { values } of rows) counts.set(values.length, (counts.get(values.length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? 0;
}

export const usedWidth = (rows: SampleRow[]): number => Math.max(...rows.map(({ used }) => used));
