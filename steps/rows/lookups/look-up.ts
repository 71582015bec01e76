import { valueTypeOf } from '../../../columns/values/value-type.js';
import type { Plan } from '../../../core/plan.js';
import type { PlannedLookup } from '../../../core/planned-lookup.js';
import { listed, quoted } from '../../../core/text.js';
import { ensureUnknown } from '../../../warehouse/lookups/add-members.js';
import { joinMap, mapKeys, missesOf, requiredKey } from '../../../warehouse/lookups/key-map.js';
import { type Matches, matchTogether } from '../../../warehouse/lookups/match-together.js';
import { recordUnknown } from '../../../warehouse/lookups/record-lookups.js';
import type { Search } from '../../../warehouse/lookups/search.js';
import { qualified } from '../../../warehouse/sql.js';
import { scratch } from '../../../warehouse/staging/scratch.js';
import { stagingColumn } from '../../../warehouse/staging/staging-table.js';
import { Comparison } from '../../../warehouse/target/comparison.js';
import { inUtc } from '../../../warehouse/time-zone.js';
import { ordinalColumn } from '../../load/current-load.js';
import { assertNoRowNeeds, withoutDeletes } from '../deleting-rows.js';
import type { LoadRows, Publication } from '../load-rows.js';
import { inferMembers } from './infer-members.js';
import { absentColumns, asOfField, matchField } from './lookup-needs.js';
import type { LookupPass } from './lookup-pass.js';
import { ambiguousMembers, missingMembers, rejectMisses } from './misses.js';
import { rememberLookups } from './remember-lookups.js';

/**
 * Gives the rows a column for each lookup. The dimensions are locked, except in a dry run. A row for
 * which `deletes` holds is looked up only to complete its natural key. If the next to read the
 * rows is a guarded write of them all, that write finds a missing member, which saves a join.
 */
export async function lookUp(
  publication: Publication,
  staged: LoadRows,
  deletes = 'false',
  writesEveryRow = false,
): Promise<LoadRows> {
  const { tx, plan, allocation, target } = publication;
  const { lookups } = plan;
  if (!lookups) return staged;
  const pass: LookupPass = {
    ...publication,
    starts: staged.starts,
    rehearsed: (target.rehearses && publication.context.company?.inferences) || new Map(),
    warnings: [],
  };
  const counts = lookups.map(({ column }) => ({ column, matched: 0, missing: 0, inferred: 0 }));
  const joins = lookups.map(() => ({ join: '', key: 'null::bigint' }));
  const times: (string | null | undefined)[] = [];
  const unchecked: Search[] = [];
  let { query, rejected } = staged;
  const rowsLeft = (): number => staged.rows - (rejected - staged.rejected);
  const rowsFor = ({ identifies }: PlannedLookup): string =>
    identifies ? query : withoutDeletes(query, deletes);

  // Files without even a header have no columns to match.
  const possible: [number, PlannedLookup][] = [];
  for (const [at, lookup] of staged.rows > 0 ? lookups.entries() : []) {
    const absent = absentColumns(allocation.mapping, lookup, at);
    if (absent.length === 0) possible.push([at, lookup]);
    else {
      const lacking = `${listed(absent.map(quoted))}, by which ${quoted(lookup.column)} is looked up`;
      await assertNoRowNeeds(publication, rowsFor(lookup), lacking);
    }
  }
  const withAction = (...actions: PlannedLookup['onMissing'][]): [number, PlannedLookup][] =>
    possible.filter(([, { onMissing }]) => actions.includes(onMissing));
  const countOf = async ({ rows }: Search): Promise<number> => {
    if (rows === query) return rowsLeft();
    const [{ count }] = await tx.query<{ count: number }>(
      `select count(*)::float8 from (${rows}) staged`,
    );
    return count;
  };
  const settle = async (
    at: number,
    search: Search,
    { map, assumed, ...found }: Matches,
  ): Promise<void> => {
    Object.assign(counts[at], found);
    joins[at] = joinMap(search, map, `map${at}`);
    if (assumed) {
      joins[at].key = requiredKey(search, joins[at].key);
      unchecked.push(search);
    }
    times[at] = map.latest;
    const { lookup } = search;
    if (lookup.onMissing === 'unknown' && found.matched < (await countOf(search))) {
      await target.unlessRehearsing(async () => {
        await ensureUnknown(tx, lookup);
        await recordUnknown(tx, lookup.dimension.oid);
      });
    }
  };
  await inUtc(tx, async () => {
    // A rejected row must infer no member, and other lookups must find the members that are inferred.
    for (const [at, lookup] of [...withAction('reject'), ...withAction('infer')]) {
      const search = await searchOf(publication, lookup, at, rowsFor(lookup));
      const found = await resolve(pass, search);
      await settle(at, search, found);
      if (lookup.onMissing !== 'reject' || found.missing === 0) continue;
      query = await rejectMisses(pass, search, found.map, query);
      rejected += found.missing;
    }
    const others = withAction('fail', 'null', 'unknown');
    const searches: Search[] = [];
    for (const [at, lookup] of others)
      searches.push(await searchOf(publication, lookup, at, rowsFor(lookup)));
    const alike = searches.filter(({ rows }) => rows === searches[0].rows);
    const assumes = ({ lookup }: Search): boolean => writesEveryRow && lookup.onMissing === 'fail';
    const together = await matchTogether(pass, alike, rowsLeft(), assumes);
    for (const search of searches) {
      const { lookup } = search;
      const found = together.get(lookup);
      // Only the full search can say which values are missing.
      const enough = found && (found.missing === 0 || lookup.onMissing !== 'fail');
      await settle(lookups.indexOf(lookup), search, enough ? found : await resolve(pass, search));
    }
  });
  await target.unlessRehearsing((tableOid) => rememberLookups(publication, tableOid, times));

  const assertMatched = (): Promise<void> =>
    inUtc(tx, async () => {
      for (const search of unchecked) await resolve(pass, search);
    });
  const filled = lookups.map(({ column, added }, at) => ({
    name: column,
    type: keyTypeIn(plan, column),
    added,
    staged: `l${at}`,
  }));
  return {
    ...staged,
    query: `select staged.*, ${joins.map(({ key }, at) => `(${key})::${filled[at].type} as ${filled[at].staged}`)}
      from (${query}) staged ${joins.map(({ join }) => join).join(' ')}`,
    carried: [...staged.carried, ...filled.map((column) => column.staged)],
    columns: [...staged.columns, ...filled],
    rows: rowsLeft(),
    rejected,
    lookups: counts,
    ...(unchecked.length > 0 && { assertMatched }),
    warnings: pass.warnings,
  };
}

async function resolve(pass: LookupPass, search: Search): Promise<Matches & { inferred: number }> {
  const { tx, ref, rehearsed } = pass;
  const { dimension, onMissing } = search.lookup;
  const map = await mapKeys(tx, ref, search, rehearsed.get(dimension.oid) ?? []);
  const ambiguous = map.ambiguous && (await scratch(tx, ref, map.ambiguous));
  if (ambiguous && ambiguous.rows > 0) throw await ambiguousMembers(pass, search, ambiguous.table);

  const misses = await scratch(tx, ref, missesOf(search, map));
  const [{ missing }] = await tx.query<{ missing: number }>(
    `select coalesce(sum(rows), 0)::float8 as missing from ${misses.table}`,
  );
  const matched = map.sought - missing;
  if (onMissing === 'fail' && missing > 0) throw await missingMembers(pass, search, misses.table);
  const inferred = onMissing === 'infer' && missing > 0 ? await inferMembers(pass, search, map) : 0;
  return { map, matched, missing, inferred };
}

async function searchOf(
  { tx, allocation: { mapping } }: Publication,
  lookup: PlannedLookup,
  at: number,
  rows: string,
): Promise<Search> {
  const staged = (field: string): string => stagingColumn(mapping.needs?.[field] ?? 0);
  return {
    lookup,
    comparison: await Comparison.of(tx, qualified(lookup.dimension)),
    rows,
    values: lookup.match.map(({ column }) => staged(matchField(at, column.name))),
    time: lookup.asOf !== undefined && lookup.validity ? staged(asOfField(at)) : undefined,
    place: ordinalColumn(mapping) ?? 'k',
  };
}

/** A column of text gets its keys as text, so that they can be compared with those that it holds. */
function keyTypeIn({ shape }: Plan, column: string): 'text' | 'bigint' {
  const existing = shape?.columns.find(({ name }) => name === column);
  return existing && valueTypeOf(existing).kind === 'text' ? 'text' : 'bigint';
}
