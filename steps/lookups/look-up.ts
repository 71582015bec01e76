import type { PlannedLookup } from '../../core/planned-lookup.js';
import type { LookupCounts } from '../../core/result.js';
import { ensureUnknown } from '../../warehouse/lookups/add-members.js';
import { joinMap, type KeyMap, mapKeys, missesOf } from '../../warehouse/lookups/key-map.js';
import { recordLookups, recordUnknown } from '../../warehouse/lookups/record-lookups.js';
import type { Search } from '../../warehouse/lookups/search.js';
import type { Session } from '../../warehouse/session.js';
import { scratch } from '../../warehouse/staging/scratch.js';
import { stagingColumn } from '../../warehouse/staging/staging-table.js';
import type { LoadRows } from '../publishing/load-rows.js';
import { ordinalColumn, type Publishing } from '../publishing/publishing.js';
import { inferMembers } from './infer-members.js';
import { asOfField, matchField } from './lookup-needs.js';
import { ambiguousMembers, missingMembers, rejectMisses } from './misses.js';
import type { Resolving } from './resolving.js';

/** A rejected row must infer no member, and other lookups must find the members that are inferred. */
const turns = { reject: 0, infer: 1, fail: 2, null: 2, unknown: 2 };

/** Gives the rows a column for each lookup. The dimensions are locked, except in a dry run. */
export async function lookUp(
  publishing: Publishing,
  staged: LoadRows,
  starts: bigint[],
): Promise<LoadRows> {
  const { tx, plan } = publishing;
  const { lookups } = plan;
  if (!lookups) return staged;
  const resolving: Resolving = { ...publishing, starts, imagined: new Map(), warnings: [] };
  const counts = lookups.map(({ column }) => ({ column, matched: 0, missing: 0, inferred: 0 }));
  const joins = lookups.map(() => ({ join: '', key: 'null::bigint' }));
  let { query, rejected } = staged;

  const inTurn = [...lookups.entries()].sort(
    ([, a], [, b]) => turns[a.onMissing] - turns[b.onMissing],
  );
  await inUtc(tx, async () => {
    // Files without even a header have no columns to match.
    for (const [at, lookup] of staged.rows > 0 ? inTurn : []) {
      const search = searchOf(publishing, lookup, at, query);
      const { map, ...found } = await resolve(
        resolving,
        search,
        staged.rows - (rejected - staged.rejected),
      );
      Object.assign(counts[at], found);
      joins[at] = joinMap(search, map, `map${at}`);
      if (lookup.onMissing !== 'reject' || found.missing === 0) continue;
      query = await rejectMisses(resolving, search, map, rejected);
      rejected += found.missing;
    }
  });
  if (!plan.spec.dryRun) await recordLookups(tx, plan.table, lookups);

  const filled = lookups.map(({ column, added }, at) => ({
    name: column,
    type: 'bigint',
    added,
    staged: `l${at}`,
  }));
  return {
    query: `select staged.*, ${joins.map(({ key }, at) => `${key} as ${filled[at].staged}`)}
      from (${query}) staged ${joins.map(({ join }) => join).join(' ')}`,
    carried: [...staged.carried, ...filled.map((column) => column.staged)],
    columns: [...staged.columns, ...filled],
    rows: staged.rows - (rejected - staged.rejected),
    rejected,
    lookups: counts,
    warnings: resolving.warnings,
  };
}

async function resolve(
  resolving: Resolving,
  search: Search,
  rows: number,
): Promise<Omit<LookupCounts, 'column'> & { map: KeyMap }> {
  const { tx, ref, plan, imagined } = resolving;
  const { dimension, onMissing } = search.lookup;
  const map = await mapKeys(tx, ref, search, imagined.get(dimension.oid) ?? []);
  const ambiguous = map.ambiguous && (await scratch(tx, ref, map.ambiguous));
  if (ambiguous && ambiguous.rows > 0)
    throw await ambiguousMembers(resolving, search, ambiguous.table);

  const misses = await scratch(tx, ref, missesOf(search, map));
  const [{ missing }] = await tx.query<{ missing: number }>(
    `select coalesce(sum(rows), 0)::float8 as missing from ${misses.table}`,
  );
  const matched = map.sought - missing;
  if (onMissing === 'fail' && missing > 0)
    throw await missingMembers(resolving, search, misses.table);
  if (onMissing === 'unknown' && matched < rows && !plan.spec.dryRun) {
    await ensureUnknown(tx, search.lookup);
    await recordUnknown(tx, dimension.oid);
  }
  const inferred =
    onMissing === 'infer' && missing > 0 ? await inferMembers(resolving, search, map) : 0;
  return { map, matched, missing, inferred };
}

function searchOf(
  { allocation: { mapping } }: Publishing,
  lookup: PlannedLookup,
  at: number,
  rows: string,
): Search {
  const staged = (field: string): string => stagingColumn(mapping.needs?.[field] ?? 0);
  return {
    lookup,
    rows,
    values: lookup.match.map(({ column }) => staged(matchField(at, column.name))),
    time: lookup.asOf !== undefined && lookup.validity ? staged(asOfField(at)) : undefined,
    place: ordinalColumn(mapping) ?? 'k',
  };
}

/** Validity without a zone is in UTC. The table's own defaults and triggers get their zone back. */
async function inUtc(tx: Session, work: () => Promise<void>): Promise<void> {
  const [{ zone }] = await tx.query<{ zone: string }>(`select current_setting('TimeZone') as zone`);
  await tx.execute(`set local TimeZone = 'UTC'`);
  await work();
  await tx.execute(`select set_config('TimeZone', $1, true)`, [zone]);
}
