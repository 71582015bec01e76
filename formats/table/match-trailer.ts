import type { TrailerPart } from '../../core/trailer.js';
import type { LastLine } from '../format.js';

/** Matching takes quadratic time, and no trailer is this long. */
const longestLine = 2000;
const longestFigure = 80;
/** Stands between fields, so that no figure reaches across two. */
const border = '\x1f';

const figures = {
  rows: /^ *(?:\d+|\d{1,3}(?:[,.' \u00a0\u202f]\d{3})+) *$/,
  // The sum of no rows is often written as nothing.
  sum: /^ *(?:[-+(−]?(?:\p{Sc} ?)?[-+]?[.,]?\d[\d.,'’ \u00a0\u202f]*(?:[eE][-+]?\d+)?[\p{Sc}%]?[-)]? *)?$/u,
};

/** What each part of the template stands for in the line, or undefined if the line is another. */
export function matchTrailer(
  parts: TrailerPart[],
  { text, values }: LastLine,
  delimiter = ',',
): string[] | undefined {
  // Field by field first, which sees through quotes, padding and trailing delimiters.
  const fields = values.slice(0, values.findLastIndex(Boolean) + 1).join(border);
  const byField = (separator: string): TrailerPart[] =>
    parts.map((part) =>
      part.kind === 'text' ? { ...part, text: part.text.replaceAll(separator, border) } : part,
    );
  return match(byField(delimiter), fields) ?? match(parts, text) ?? match(byField(','), fields);
}

function match(parts: TrailerPart[], line: string): string[] | undefined {
  const tried = new Set<number>();
  function from(index: number, start: number): string[] | undefined {
    if (index === parts.length) return start === line.length ? [] : undefined;
    const state = index * (line.length + 1) + start;
    if (tried.has(state)) return undefined;
    tried.add(state);
    for (const end of endsOf(parts[index], line, start)) {
      const rest = from(index + 1, end);
      if (rest) return [line.slice(start, end).trim(), ...rest];
    }
    return undefined;
  }
  return line.length > longestLine ? undefined : from(0, 0);
}

/** A figure takes as much as it can, and `*` as little. */
function* endsOf(part: TrailerPart, line: string, start: number): Generator<number> {
  if (part.kind === 'text') {
    if (line.startsWith(part.text, start)) yield start + part.text.length;
  } else if (part.kind === 'anything') {
    for (let end = start; end <= line.length; end++) yield end;
  } else {
    for (let end = Math.min(line.length, start + longestFigure); end >= start; end--) {
      if (figures[part.kind].test(line.slice(start, end))) yield end;
    }
  }
}
