import { literal } from '../sql.js';
import type { KeyPart, Merge } from './model.js';

// All of this SQL spells times, so it must run under `inUtc`.

/** The same text for values that match, also after the column has been widened. */
function canonical({ comparison }: Merge, { name, staged, kind }: KeyPart): string {
  const value = `s.${staged}`;
  if (kind === 'integer' || kind === 'numeric') return `trim_scale(${value}::numeric)::text`;
  if (kind === 'date' || kind === 'timestamp')
    return `replace(${value}::timestamptz::text, ' 00:00:00+00', '')`;
  if (kind === 'bytea') return `encode(${value}, 'hex')`;
  return kind === 'text' && comparison.isLoose(name) ? `lower(${value}::text)` : `${value}::text`;
}

/** A deleted row's natural key may be personal, so the ledger keeps only its digest. */
function digestOfKey(merge: Merge): string {
  const parts = merge.naturalKey.map((part) => `(${canonical(merge, part)}) collate "C"`);
  return `sha256(convert_to(array[${parts}]::text, 'UTF8'))`;
}

/**
 * A condition: the row `s` is no newer than the delete of its natural key. A row that went for being
 * absent also returns, however old, in a whole source whose `newest` row is as new as that one's was.
 * So it does in a source that is known to be `current`, as a cursor's is.
 */
export function isBuried(
  merge: Merge,
  mergeId: string,
  { newest, current }: { newest?: string; current: boolean },
): string {
  const { clock } = merge;
  if (!clock) return 'false';
  const deletedAt = `deleted_at::${clock.type}`;
  const asNew = newest === undefined ? 'false' : `${deletedAt} <= ${literal(newest)}`;
  const returns = current ? 'absent' : `absent and ${asNew}`;
  return `(select ${deletedAt} >= s.${clock.staged} and not (${returns}) from gapfree.tombstones
           where merge_id = ${literal(mergeId)} and digest = ${digestOfKey(merge)})`;
}

/** The highest `latestBy` of a source, as text. */
export async function newestIn({ tx, clock }: Merge, source: string): Promise<string | undefined> {
  if (!clock) return undefined;
  const [found] = await tx.query<{ newest: string }>(
    `select ${clock.staged}::text as newest from (${source}) s order by s.${clock.staged} desc limit 1`,
  );
  return found?.newest;
}

/** Buries the natural keys of `rows` at their own time. Absent ones count as deleted `since` if later. */
export async function recordTombstones(
  merge: Merge,
  mergeId: string,
  rows: string,
  absent?: { since: string | undefined },
): Promise<void> {
  const { tx, clock } = merge;
  if (!clock) return;
  const since = absent?.since === undefined ? 'null' : literal(absent.since);
  await tx.execute(
    `insert into gapfree.tombstones (merge_id, digest, deleted_at, absent)
     select distinct on (digest) $1::bigint, digest, at::text, $2::boolean
     from (select ${digestOfKey(merge)} as digest, greatest(s.${clock.staged}, ${since}) as at
           from (${rows}) s) dead
     where at is not null order by digest, dead.at desc
     on conflict (merge_id, digest) do update set deleted_at = excluded.deleted_at, absent = excluded.absent`,
    [mergeId, absent !== undefined],
  );
}
