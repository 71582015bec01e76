import type { MappedColumn, Mapping } from '../../../columns/mapping.js';
import { ensureTarget } from '../../../warehouse/ledger/targets.js';
import { recordLookups } from '../../../warehouse/lookups/record-lookups.js';
import {
  latestTime,
  recallTimedLookups,
  recordTimedLookups,
  type TimedLookup,
  timeOfFact,
} from '../../../warehouse/lookups/timed-lookups.js';
import type { Publication } from '../load-rows.js';
import { absentColumns, asOfField, matchField } from './lookup-needs.js';

/** Tells the ledger how the rows got their keys. `times` has the latest `asOf` of each lookup. */
export async function rememberLookups(
  publication: Publication,
  tableOid: number,
  times: (string | null | undefined)[],
): Promise<void> {
  const { tx, ref, plan, allocation } = publication;
  const { lookups = [], table, shape } = plan;
  const { mapping } = allocation;
  await recordLookups(tx, tableOid, lookups);
  // Files without a header, or with only the keys to delete, do not show where the table keeps anything.
  if (lookups.some((lookup, at) => absentColumns(mapping, lookup, at).length > 0)) return;

  const before = await recallTimedLookups(tx, await ensureTarget(tx, tableOid));
  const timed: TimedLookup[] = [];
  for (const [at, lookup] of lookups.entries()) {
    const { column, dimension, key, match, asOf, validity, onMissing } = lookup;
    if (asOf === undefined || !validity) continue;
    const dimensionId = await ensureTarget(tx, dimension.oid);
    const time = keeperOf(mapping, asOfField(at));
    const kept = { timeKeptIn: time?.name ?? null, zone: zoneOf(publication, time) };
    const earlier = before?.lookups.find(
      (each) =>
        each.column === column &&
        each.dimensionId === dimensionId &&
        each.timeKeptIn === kept.timeKeptIn,
    );
    // Rows that the ledger has no times for are read once.
    const unseen = shape && !earlier ? timeOfFact(kept, shape) : undefined;
    timed.push({
      column,
      dimensionId,
      key: key.name,
      validity,
      onMissing,
      match: match.map(({ column: { name } }) => ({
        column: name,
        keptIn: keeperOf(mapping, matchField(at, name))?.name ?? null,
      })),
      asOf,
      ...kept,
      latest: await latestTime(tx, [times[at], earlier?.latest], table, unseen),
    });
  }
  await recordTimedLookups(tx, ref.loadId, timed);
}

/** The table's column that is filled from the source column which this field of the spec names. */
function keeperOf({ columns, needs = {} }: Mapping, field: string): MappedColumn | undefined {
  const staged: MappedColumn | undefined = columns[needs[field]];
  if (!staged?.hidden) return staged;
  return columns.find(
    ({ hidden, origin, sources }) => !hidden && !origin && sources[0] === staged.sources[0],
  );
}

function zoneOf({ plan, allocation }: Publication, time: MappedColumn | undefined): string | null {
  // A source's options apply to what a transform reads, not to what it makes.
  if (allocation.transform) return 'UTC';
  const zones = plan.spec.sources.map(
    ({ options }) => time?.own.timeZone ?? options.timeZone ?? 'UTC',
  );
  return new Set(zones).size === 1 ? zones[0] : null;
}
