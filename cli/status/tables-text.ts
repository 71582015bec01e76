import { counted, grouped } from '../../core/text.js';
import type { CheckedTable, TablesCheck } from '../../steps/audit/check-tables.js';
import { aligned, duration } from '../output/format.js';
import { printable } from '../output/safe-text.js';

const dayMs = 86_400_000;

export function tablesText({ checkedAt, tables }: TablesCheck): string {
  if (tables.length === 0) return 'No tables yet.';
  const ago = (iso: string | null): string => {
    if (!iso) return '';
    const ms = Date.parse(checkedAt) - Date.parse(iso);
    return `${ms < 3 * dayMs ? duration(ms) : `${Math.floor(ms / dayMs)} days`} ago`;
  };
  const list = aligned([
    ['TABLE', 'STATUS', 'SUCCEEDED', 'PUBLISHED', 'ROWS READ', 'FAILED'],
    ...tables.map((table) => [
      table.table,
      table.openSince ? `${table.status}, a load began ${ago(table.openSince)}` : table.status,
      ago(table.lastSuccessAt),
      ago(table.lastPublishedAt),
      rowsText(table),
      ago(table.lastFailedAt),
    ]),
  ]);
  return [list, ...tables.flatMap(failureText), verdict(tables)].join('\n\n');
}

function rowsText({ lastPublished }: CheckedTable): string {
  if (!lastPublished) return '';
  const { rowsRead, rowsRejected } = lastPublished;
  return grouped(rowsRead) + (rowsRejected > 0 ? ` (${grouped(rowsRejected)} rejected)` : '');
}

function failureText({ table, status, lastFailure }: CheckedTable): string[] {
  if (status !== 'failed' || !lastFailure) return [];
  const { loadId, code, message } = lastFailure;
  const [problem] = message.split('\n\n');
  return [`${printable(table)}, load ${loadId.slice(0, 8)}: ${code}: ${problem}`];
}

function verdict(tables: CheckedTable[]): string {
  const counts = ['ok', 'stale', 'failed', 'not-loaded'].flatMap((status) => {
    const { length } = tables.filter((table) => table.status === status);
    return length > 0 ? `${grouped(length)} ${status}` : [];
  });
  return `${counted(tables.length, 'table')}: ${counts.join(', ')}.`;
}
