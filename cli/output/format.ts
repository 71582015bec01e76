import type { LoadResult } from '../../core/result.js';
import { changeSentences } from '../../core/result-text.js';
import { counted, grouped } from '../../core/text.js';
import { printable } from './safe-text.js';
import { padded, widthOf } from './width.js';

export function duration(ms: number): string {
  const seconds = Math.round(ms / 1000);
  if (ms < 9950) return `${(ms / 1000).toFixed(1)} s`;
  if (seconds < 60) return `${seconds} s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return `${Math.floor(seconds / 3600)} h ${Math.floor((seconds % 3600) / 60)} min`;
}

/** In UTC, to the second. */
export function time(iso: string): string {
  return new Date(iso).toISOString().slice(0, 19).replace('T', ' ');
}

/** Rows of cells, in columns as wide as their widest cell. */
export function aligned(rows: string[][]): string {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => widthOf(row[column]))));
  const line = (row: string[]): string => row.map((cell, i) => padded(cell, widths[i])).join('  ');
  return cells.map((row) => line(row).trimEnd()).join('\n');
}

export function keyRange({ firstKey, lastKey }: LoadResult): string | undefined {
  if (firstKey === null || lastKey === null) return undefined;
  return firstKey === lastKey ? grouped(firstKey) : `${grouped(firstKey)} to ${grouped(lastKey)}`;
}

/** All that a load did to its table, in a few words. Undefined if it only added rows. */
export function changesText({ rows, dimension, rowsRemoved }: LoadResult): string | undefined {
  const others = { updated: rows.updated, closed: dimension?.closed, removed: rowsRemoved };
  if (!Object.values(others).some(Boolean)) return undefined;
  return Object.entries({ added: rows.inserted, ...others })
    .flatMap(([change, count]) => (count ? `${grouped(count)} ${change}` : []))
    .join(', ');
}

export function resultText(result: LoadResult): string {
  const { rows, files } = result;
  const table = printable(result.table);
  const skipped = files.skipped > 0 ? ` Skipped ${counted(files.skipped, 'file')}.` : '';
  const archived = files.archived ? ` Archived ${counted(files.archived, 'file')}.` : '';
  if (result.status === 'no-op') return `Nothing new to load into ${table}.${skipped}${archived}`;
  const from = files.loaded > 0 ? ` from ${counted(files.loaded, 'file')}` : '';
  const loaded = counted(rows.inserted, 'row') + from;
  const keys = keyRange(result);
  const [load, reject] =
    result.status === 'dry-run' ? ['Dry run: would load', 'Would reject'] : ['Loaded', 'Rejected'];
  const listing = `\`gapfree rejects ${result.loadId.slice(0, 8)}\` lists them`;
  return [
    `${load} ${loaded} into ${table}.${skipped}${archived}`,
    ...changeSentences(result, printable),
    ...(result.rowsRemoved && rows.deleted === undefined
      ? [`In place of ${counted(result.rowsRemoved, 'old row')}.`]
      : []),
    ...(rows.rejected > 0 ? [`${reject} ${counted(rows.rejected, 'row')}: ${listing}.`] : []),
    ...(rows.dropped && rows.added === undefined
      ? [
          `${result.status === 'dry-run' ? 'Would drop' : 'Dropped'} ${counted(rows.dropped, 'row')} that did not meet where.`,
        ]
      : []),
    ...(rows.added || (rows.dropped && rows.added === 0)
      ? [
          `The transform added ${counted(rows.added ?? 0, 'row')} and dropped ${grouped(rows.dropped ?? 0)}.`,
        ]
      : []),
    keys ? `Keys (${printable(result.keyColumn)}): ${keys}` : 'No key was used.',
  ].join('\n');
}
