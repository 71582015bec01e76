import type { CursorMove } from './cursor.js';
import type { DimensionCounts, LoadResult, LookupCounts } from './result.js';
import { counted, grouped, listed } from './text.js';

/** What a load did besides adding rows. `safe` makes a column's name fit for where it is shown. */
export function changeSentences(
  {
    rows,
    dimension,
    lookups = [],
    linesPassedOver,
    status,
    partitionsCreated = [],
    rowsRemoved = 0,
    cursor,
  }: LoadResult,
  safe: (name: string) => string,
): string[] {
  const absent = rows.deleted === undefined ? 0 : rowsRemoved - rows.deleted;
  const deleted = rows.deleted ? `${grouped(rows.deleted)} deleted, ` : '';
  const others = `Rows: ${grouped(rows.updated)} updated, ${deleted}${grouped(rows.unchanged)} unchanged.`;
  const names = listed(partitionsCreated.map(({ name }) => safe(name)));
  const created = `${status === 'dry-run' ? 'Would create' : 'Created'} ${counted(partitionsCreated.length, 'table partition')}: ${names}.`;
  return [
    ...(rows.updated > 0 || rows.unchanged > 0 || deleted ? [others] : []),
    ...(absent > 0 ? [`Absent from the source, and so deleted: ${counted(absent, 'row')}.`] : []),
    ...(partitionsCreated.length > 0 ? [created] : []),
    ...(linesPassedOver
      ? [`Passed over ${counted(linesPassedOver, 'line')} without a record.`]
      : []),
    ...(dimension ? [dimensionSentence(dimension)] : []),
    ...lookups.map((lookup) => `Lookup ${safe(lookup.column)}: ${lookupCounts(lookup)}.`),
    ...(cursor ? [cursorSentence(cursor)] : []),
  ];
}

function cursorSentence({ from, to }: CursorMove): string {
  const start = from ?? 'the beginning';
  return from === to ? `Cursor: still at ${start}.` : `Cursor: from ${start} to ${to}.`;
}

function dimensionSentence(counts: DimensionCounts): string {
  const kinds = ['new', 'returned', 'changed', 'closed'] as const;
  return `Members: ${kinds.map((kind) => `${grouped(counts[kind])} ${kind}`).join(', ')}.`;
}

function lookupCounts({ matched, missing, inferred }: LookupCounts): string {
  const added = inferred > 0 ? `, ${counted(inferred, 'member')} inferred` : '';
  return `${grouped(matched)} matched, ${grouped(missing)} missing${added}`;
}
