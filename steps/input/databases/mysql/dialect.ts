import type { Dialect } from '../source-database.js';

const token = new RegExp(
  [
    // The server runs what stands in /*! … */, so that is no comment.
    String.raw`(?<idle>[ \t\n\r\f\v;]+|(?:#|--(?=[\0- ]|$))[^\n]*|/\*(?!M?!).*?\*/)`,
    String.raw`/\*.*?(?:\*/|$)`,
    String.raw`'[^'\\]*(?:\\.[^'\\]*)*'?`,
    String.raw`"[^"\\]*(?:\\.[^"\\]*)*"?`,
    '`[^`]*`?',
    String.raw`\w+`,
    '.',
  ].join('|'),
  'gs',
);

const namePart = /\s*(?:`((?:[^`]|``)+)`|"((?:[^"]|"")+)"|([^.]+))\s*/g;

const quotedName = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

export const dialect: Dialect = {
  name: quotedName,

  /** For a cursor, whose column is never text. */
  literal(value) {
    // A number in quotes may be compared as a double.
    if (/^-?\d+(\.\d+)?$/.test(value)) return value;
    // The session is in UTC, and MariaDB reads no offset.
    const text = value.replace(/^(\d{4}-\d\d-\d\d[ T][\d:.]+)(\+00(:00)?|Z)$/, '$1');
    // What a backslash means depends on sql_mode.
    return /^[\w .:+-]*$/.test(text)
      ? `'${text}'`
      : `_utf8mb4 x'${Buffer.from(text).toString('hex')}'`;
  },

  /** A zero date is read as NULL, but to the server it is only very early. */
  isNull(name, type) {
    const column = quotedName(name);
    const zero = /^(date|timestamp)/.test(type) ? ` or ${column} < '0001-01-01'` : '';
    return `(${column} is null${zero})`;
  },

  /** Case is kept, since it tells tables apart on most servers. */
  table(table) {
    const parts = [...table.trim().matchAll(namePart)].map(
      ([, ticked, doubled, bare]) =>
        ticked?.replaceAll('``', '`') ?? doubled?.replaceAll('""', '"') ?? bare.trim(),
    );
    return parts.map(quotedName).join('.');
  },

  /** Safety does not rest on this: the server checks what is left. */
  unterminated(query) {
    let end = 0;
    for (const { 0: text, index, groups } of query.matchAll(token)) {
      if (!groups?.idle) end = index + text.length;
    }
    return query.slice(0, end);
  },
};

/** Other statements give rows too, such as CALL, OPTIMIZE and DELETE … RETURNING. */
export function beginsAsQuery(query: string): boolean {
  for (const { 0: text, groups } of query.matchAll(token)) {
    if (!groups?.idle) return /^(select|with|values|table|\()$/i.test(text);
  }
  return false;
}
