import { folderValue, unescaped } from '../../core/folder-values.js';
import type { SourceColumn } from '../../core/records.js';

export interface FolderColumn extends SourceColumn {
  value: string | null;
}

/** The unbroken run of `name=value` folders directly above a file, outermost first. */
export function folderColumns(path: string): FolderColumn[] {
  const columns: FolderColumn[] = [];
  for (const folder of path.split('/').slice(0, -1).reverse()) {
    const equals = folder.indexOf('=');
    if (equals < 1) break;
    const value = folderValue(folder.slice(equals + 1));
    const name = unescaped(folder.slice(0, equals));
    if (columns.some((inner) => inner.name === name)) continue;
    columns.unshift(value === null ? { name, value } : { name, value, type: typeOf(value) });
  }
  return columns;
}

/** Only spellings that PostgreSQL gives back unchanged have a type, so `007` stays text. */
function typeOf(value: string): string {
  if (/^(?:0|-?[1-9]\d{0,17})$/.test(value)) return 'bigint';
  if (/^-?(?:0|[1-9]\d*)\.\d+$/.test(value)) return 'numeric';
  if (value === 'true' || value === 'false') return 'boolean';
  const isDay = /^[1-9]\d{3}-\d\d-\d\d$/.test(value) && new Date(value).toJSON()?.startsWith(value);
  return isDay ? 'date' : 'text';
}
