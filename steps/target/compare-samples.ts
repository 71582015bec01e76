import { limits } from '../../core/limits.js';
import type { TableShape } from '../../core/table-shape.js';
import {
  type Resampled,
  readSamples,
  resample,
  type Sample,
} from '../../warehouse/ledger/samples.js';
import type { Queryable } from '../../warehouse/session.js';

/** How a table compares with the sample of one load. */
export interface Likeness {
  /** The table has been truncated, rewritten or restored since the load. */
  rewritten: boolean;
  /** Rows in the sample, rows that the table has under their keys, and those that are unchanged. */
  sampled: number;
  present: number;
  same: number;
  /** No row is unchanged, nor is any column that tells rows apart. An update would leave some trace. */
  foreign: boolean;
}

/** By load id. A load without a sample is left out. */
export async function compareSamples(
  db: Queryable,
  table: TableShape,
  keyColumn: string,
  loadIds: string[],
): Promise<Map<string, Likeness>> {
  const found = new Map<string, Likeness>();
  for (let at = 0; at < loadIds.length; at += limits.samplesAtOnce) {
    const samples = await readSamples(db, table.oid, loadIds.slice(at, at + limits.samplesAtOnce));
    if (samples.length === 0) continue;
    const now = await resample(db, table, keyColumn, samples);
    for (const sample of samples) found.set(sample.loadId, compare(sample, now));
  }
  return found;
}

/** The table was emptied, and other rows have the load's keys. */
export function isSupplanted({ rewritten, foreign }: Likeness): boolean {
  return rewritten && foreign;
}

function compare(sample: Sample, now: Resampled): Likeness {
  const rows = Object.entries(sample.digests).flatMap(([key, then]) =>
    (now.rows.get(key) ?? []).map((held) => ({ then, held })),
  );
  const columns = lastingColumns(sample).flatMap(({ name, type, at }) => {
    const place = now.columns.findIndex(([held]) => held === name);
    if (place < 0) return [];
    const agrees = rows.map(({ then, held }) => then[at] === held[place]);
    // Another type may spell the same values in another way.
    if (now.columns[place][1] !== type && agrees.includes(false)) return [];
    return [{ agrees, telling: tellsRowsApart(sample, at) }];
  });
  const comparable = columns.length > 0 && rows.length > 0;
  const same = rows.filter((_, row) => comparable && columns.every(({ agrees }) => agrees[row]));
  const keptColumn = columns.some(({ agrees, telling }) => telling && !agrees.includes(false));
  return {
    rewritten: sample.rewritten,
    sampled: Object.keys(sample.digests).length,
    present: rows.length,
    same: same.length,
    foreign: comparable && same.length === 0 && !keptColumn,
  };
}

/** The sampled columns that no later load has had reason to change. */
function lastingColumns({
  columns,
  naturalKey,
}: Sample): { name: string; type: string; at: number }[] {
  const all = columns.map(([name, type], at) => ({ name, type, at }));
  const natural = all.filter(({ name }) => naturalKey?.includes(name));
  return natural.length > 0 ? natural : all;
}

function tellsRowsApart({ digests }: Sample, at: number): boolean {
  const values = Object.values(digests).map((row) => row[at]);
  return values.length === 1 ? values[0] !== null : new Set(values).size > 1;
}
