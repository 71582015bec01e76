import type { TableName } from './table-shape.js';

const part = '"(?:[^"]|"")+"|[^".]+';
const tableName = new RegExp(`^(?:(${part})\\.)?(${part})$`, 's');

/**
 * Splits `name` or `schema.name` as SQL would: double quotes keep a part exactly, and any other
 * part is folded to lower case. Returns undefined if the text is no such name.
 */
export function parseTableName(text: string): { schema?: string; name: string } | undefined {
  const match = tableName.exec(text.trim());
  if (!match) return undefined;
  const [schema, name] = [match[1] && unquote(match[1]), unquote(match[2])];
  return name === '' || schema === '' ? undefined : { schema, name };
}

/** The inverse of `parseTableName`, for results and messages. */
export function formatTableName({ schema, name }: TableName): string {
  return `${formatName(schema)}.${formatName(name)}`;
}

/** Quotes a name only where SQL would not read it back the same. */
export function formatName(name: string): string {
  return /^[a-z_][a-z0-9_]*$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`;
}

function unquote(text: string): string {
  if (text.startsWith('"')) return text.slice(1, -1).replaceAll('""', '"');
  return text.trim().replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}
