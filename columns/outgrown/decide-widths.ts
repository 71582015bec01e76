import { quoted } from '../../core/text.js';
import { type Warning, warning } from '../../core/warnings.js';
import type { WiderColumn, Widths } from '../../core/widths.js';
import type { Mapping } from '../mapping.js';
import { valueTypeOf } from '../values/value-type.js';
import { rewritesTable, sqlOf } from './common-type.js';
import type { Finding } from './survey.js';

/** `ordered` names the columns that the load sorts or selects rows by, which text would upset. */
export function decideWidths(
  findings: readonly Finding[],
  rejectsAllowed: number,
  ordered: readonly string[],
): Widths {
  const { wider, kept }: Widths = { wider: [], kept: [] };
  let rejected = new Set<number>();
  for (const finding of findings.toSorted((a, b) => a.strays.length - b.strays.length)) {
    const { column, needed, strays, stray, exponent } = finding;
    const { name, type: from, accepts } = column;
    // Among fractions, 12E3 is a number.
    const code = finding.code ?? (needed.kind === 'integer' ? exponent : undefined);
    const withStrays = new Set([...rejected, ...strays]);
    const needsText = strays.length > 0 && withStrays.size > rejectsAllowed;
    const example = code ?? (needsText ? stray : undefined);
    const reason = example !== undefined && whyNotText(finding, ordered);
    if (example !== undefined && !reason) {
      wider.push({ name, from, to: 'text', example });
      continue;
    }
    if (reason) kept.push({ name, reason });
    if (!needsText) rejected = withStrays;
    if (accepts.kind === 'timestamp' && !accepts.zoned && 'zoned' in needed && needed.zoned) {
      kept.push({ name, reason: 'the zone of its old values is not known' });
    } else if (sqlOf(needed) !== sqlOf(accepts)) wider.push({ name, from, to: sqlOf(needed) });
  }
  return { wider, kept };
}

function whyNotText({ column, respelt }: Finding, ordered: readonly string[]): string | undefined {
  if (ordered.includes(column.name)) return 'the load compares it, and text compares otherwise';
  return respelt && `as text, the natural key ${quoted(respelt)} might no longer find its row`;
}

/** Adds to a mapping onto the widened table what users must hear. */
export function withWidthsTold(mapping: Mapping, widths: Widths, table: string): Mapping {
  const columns = mapping.columns.map((column) => {
    const reason = !column.hidden && widths.kept.find(({ name }) => name === column.name)?.reason;
    if (!reason) return column;
    const advice = `widen does not make room for it in this column, since ${reason}.`;
    const codeAdvice = column.codeAdvice && advice;
    return { ...column, widening: { size: advice, kind: advice }, codeAdvice };
  });
  const told = widths.wider.map((column) => warningOf(column, table));
  return { ...mapping, columns, widths, warnings: [...told, ...mapping.warnings] };
}

function warningOf({ name, from, to, example }: WiderColumn, table: string): Warning {
  const [old, wide] = [from, to].map((baseType) => valueTypeOf({ baseType }));
  const cause = example === undefined ? '' : `, for values such as ${quoted(example)}`;
  const sentences = [
    `This load widens the column ${quoted(name)} of ${table} from ${from} to ${to}${cause}.`,
    example !== undefined &&
      'Old values are kept as PostgreSQL prints them, and new ones as written.',
    old.kind === 'date' &&
      'zoned' in wide &&
      `Old dates become midnight${wide.zoned ? ' in UTC' : ''}.`,
    rewritesTable(old, wide) &&
      'That rewrites the table: readers wait, and an older REPEATABLE READ transaction sees it empty.',
  ];
  return warning('COLUMN_WIDENED', sentences.filter(Boolean).join(' '), { column: name });
}
