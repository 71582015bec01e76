import { identifier, literal } from '../sql.js';
import type { Scratch } from '../staging/scratch.js';
import { type Model, sameMember, stagedNames, without, workTable } from './model.js';
import { heldAt, isCurrent } from './validity.js';

/**
 * Gives each row its member's latest version as `base`, which is `open` if it is current. A row is
 * `late` if it is dated before that version began or ended, or else before the member's clock.
 * `currents` counts the member's current versions.
 */
export function findChanges(model: Model, source: string): Promise<Scratch> {
  const { table, key, validity, naturalKey, clock } = model;
  const current = `coalesce(${isCurrent(validity, 'd')}, false)`;
  const [from, to] = validity
    ? [validity.from, validity.to].map((name) => `d.${identifier(name)}`)
    : [clock ? `d.${identifier(clock.name)}` : 'null::timestamptz', 'null::timestamptz'];
  const members = naturalKey.map(({ name }) => `d.${identifier(name)}`);
  return workTable(
    model,
    'changes',
    `select s.*, base, coalesce(open, false) as open, since, until, currents,
       coalesce(${clock?.staged ?? 't'} < since or (not open and t < until), false) as late
     from (${source}) s left join (
       select distinct on (${members}) ${members.map((member, at) => `${member} as ${naturalKey[at].staged}`)},
         d.${key} as base, ${current} as open, ${from} as since, ${to} as until,
         count(*) filter (where ${current}) over (partition by ${members}) as currents
       from ${table} d where exists (select from (${source}) s where ${sameMember(model, 's', 'd')})
       order by ${members}, open desc, since desc nulls last, base desc
     ) latest using (${stagedNames(naturalKey)})`,
  );
}

/** The natural key of a member that the table holds twice, as text. */
export async function ambiguousMember(
  { tx, naturalKey }: Model,
  changes: Scratch,
): Promise<string | undefined> {
  const [found] = await tx.query<{ member: string }>(
    `select row(${stagedNames(naturalKey)})::text as member from ${changes.table} where currents > 1 limit 1`,
  );
  return found?.member;
}

/** The key of a latest version that has not ended, and yet is not flagged as current. */
export async function misflaggedVersion(
  { tx }: Model,
  changes: Scratch,
): Promise<string | undefined> {
  const [found] = await tx.query<{ key: string }>(
    `select base::text as key from ${changes.table} where base is not null and not open and until is null limit 1`,
  );
  return found?.key;
}

/** The changes that would rewrite history: `k`, `ordinal`, `reason` and `column_name`. */
export function findContradictions(model: Model, changes: Scratch): Promise<Scratch> | undefined {
  const { table, comparison, validity, history } = model;
  if (!validity) return undefined;
  const from = identifier(validity.from);
  const beforeTheFirst = `s.t < v.${from} and not exists (
    select from ${table} e where ${sameMember(model, 's', 'e')} and e.${from} < v.${from})`;
  const reason =
    "This change is dated %s, which is not after the member's latest version (%s), " +
    'and it differs from the version valid then. History is never reordered.';
  return workTable(
    model,
    'contradictions',
    `select k, o as ordinal, format(${literal(reason)}, t, since) as reason, null::text as column_name
     from ${changes.table} s
     where (late or (open and t = since)) and not exists (
       select from ${table} v where ${sameMember(model, 's', 'v')} and not ${comparison.differFromRow(history, 's', 'v')}
         and (${heldAt(validity, 'v', 's.t')} or ${beforeTheFirst}))`,
  );
}

/**
 * A snapshot that has a closed member shows it to be back, even if its rows date from before it left.
 * Moves each such member's latest row to the snapshot's `time`, unless that row is `bad`.
 */
export async function returnMembers(
  { tx, naturalKey }: Model,
  changes: Scratch,
  { time, bad }: { time: string; bad: Scratch },
): Promise<void> {
  const member = stagedNames(naturalKey);
  const latest = `select distinct on (${member}) k, late, until from ${changes.table}
    where base is not null and not open order by ${member}, t desc`;
  await tx.execute(
    `update ${changes.table} changed set t = ${time}, late = false
     from (${without(latest, bad.table)}) back
     where back.k = changed.k and back.late and back.until <= ${time}`,
  );
}
