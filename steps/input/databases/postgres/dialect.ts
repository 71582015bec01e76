import { parseTableName } from '../../../../core/table-name.js';
import { identifier, literal } from '../../../../warehouse/sql.js';
import type { Dialect } from '../source-database.js';

const letter = 'A-Za-z_\\u0080-\\uffff';
const token = new RegExp(
  [
    String.raw`(?<idle>[ \t\n\r\f\v;]+|--[^\n\r]*)`,
    String.raw`(?<comment>/\*)`,
    String.raw`[eE]'(?:[^'\\]|\\.|'')*'?`,
    `'[^']*'?`,
    `"[^"]*"?`,
    String.raw`(?<tag>\$(?:[${letter}][${letter}\d]*)?\$).*?(?:\k<tag>|$)`,
    String.raw`[${letter}][${letter}\d$]*`,
    '.',
  ].join('|'),
  'sy',
);

export const dialect: Dialect = {
  name: identifier,
  literal,
  isNull: (name) => `${identifier(name)} is null`,

  table(table) {
    const { schema, name } = parseTableName(table) ?? { name: table };
    return schema ? `${identifier(schema)}.${identifier(name)}` : identifier(name);
  },

  /** Safety does not rest on this: the server checks what is left. */
  unterminated(query) {
    let end = 0;
    for (let at = 0; at < query.length; ) {
      token.lastIndex = at;
      const { idle, comment } = token.exec(query)?.groups ?? {};
      const next = comment ? endOfComment(query, at) : token.lastIndex;
      if (next === undefined) return query;
      at = next;
      if (!idle && !comment) end = at;
    }
    return query.slice(0, end);
  },
};

/** Comments nest. Undefined if it never ends. */
function endOfComment(query: string, start: number): number | undefined {
  let depth = 0;
  for (const { 0: mark, index } of query.slice(start).matchAll(/\/\*|\*\//g)) {
    depth += mark === '/*' ? 1 : -1;
    if (depth === 0) return start + index + 2;
  }
  return undefined;
}
