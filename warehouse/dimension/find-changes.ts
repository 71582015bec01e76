import { identifier, literal } from '../sql.js';
import type { Scratch } from '../staging/scratch.js';
import { type Model, memberName, sameMember, stagedNames, without, workTable } from './model.js';
import { markOlder } from './recall-sightings.js';
import { heldAt, isCurrent } from './validity.js';

/**
 * Gives each row its member's latest version as `base`, which is `open` if it is current. A row is
 * `late` if it is dated before that version began or ended, or else before the member's clock.
 * So is one that is older than a time at which the member was `seen`. `currents` counts the member's current versions.
 */
export async function findChanges(
  model: Model,
  source: string,
  sightings: Scratch | undefined,
): Promise<Scratch> {
  const { table, key, validity, naturalKey, clock } = model;
  const current = `coalesce(${isCurrent(validity, 'd')}, false)`;
  const [from, to] = validity
    ? [validity.from, validity.to].map((name) => `d.${identifier(name)}`)
    : [clock ? `d.${identifier(clock.name)}` : 'null::timestamptz', 'null::timestamptz'];
  const members = naturalKey.map(({ name }) => `d.${identifier(name)}`);
  const changes = await workTable(
    model,
    'changes',
    `select s.*, base, coalesce(open, false) as open, since, until, currents, null::timestamptz as seen,
       coalesce(${clock?.staged ?? 't'} < since or (not open and t < until), false) as late
     from (${source}) s left join (
       select distinct on (${members}) ${members.map((member, at) => `${member} as ${naturalKey[at].staged}`)},
         d.${key} as base, ${current} as open, ${from} as since, ${to} as until,
         count(*) filter (where ${current}) over (partition by ${members}) as currents
       from ${table} d where exists (select from (${source}) s where ${sameMember(model, 's', 'd')})
       order by ${members}, open desc, since desc nulls last, base desc
     ) latest using (${stagedNames(naturalKey)})`,
  );
  await markOlder(model, changes, sightings, 'late = true, seen = latest.t');
  return changes;
}

/** The name of a member that the table holds twice. */
export async function ambiguousMember(model: Model, changes: Scratch): Promise<string | undefined> {
  const [found] = await model.tx.query<{ member: string }>(
    `select ${memberName(model, 's')} as member from ${changes.table} s where currents > 1 limit 1`,
  );
  return found?.member;
}

/** A latest version that has not ended, and yet is not flagged as current. */
export async function misflaggedVersion(
  model: Model,
  changes: Scratch,
): Promise<{ key: string; member: string } | undefined> {
  const [found] = await model.tx.query<{ key: string; member: string }>(
    `select base::text as key, ${memberName(model, 's')} as member from ${changes.table} s
     where base is not null and not open and until is null limit 1`,
  );
  return found;
}

/** The changes that would rewrite history: `k`, `ordinal`, `reason` and `column_name`. */
export function findContradictions(model: Model, changes: Scratch): Promise<Scratch> | undefined {
  const { table, comparison, validity, history } = model;
  if (!validity) return undefined;
  const from = identifier(validity.from);
  const beforeTheFirst = `s.t < v.${from} and not exists (
    select from ${table} e where ${sameMember(model, 's', 'e')} and e.${from} < v.${from})`;
  const reason =
    'This change to the member %s is dated %s, which is not after its latest time (%s), ' +
    'and it differs from what held then.';
  const latest = `greatest(since, seen, case when not open then until end)::${validity.timeType}`;
  const faults = `select k, o as ordinal, null::text as column_name,
      format(${literal(reason)}, ${memberName(model, 's')}, t, ${latest}) as reason
    from ${changes.table} s`;
  const versions = `select from ${table} v where ${sameMember(model, 's', 'v')}`;
  const held = heldAt(validity, 'v', 's.t');
  const deletions = `union all ${faults} where gone and late and exists (${versions} and ${held})`;
  return workTable(
    model,
    'contradictions',
    `${faults} where not gone and (late or (open and t = since)) and not exists (
       ${versions} and not ${comparison.differFromRow(history, 's', 'v')} and (${held} or ${beforeTheFirst}))
     ${model.deletes ? deletions : ''}`,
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
  const latest = `select distinct on (${member}) k, late and not gone as late, greatest(until, seen) as until from ${changes.table}
    where base is not null and not open order by ${member}, t desc`;
  await tx.execute(
    `update ${changes.table} changed set t = ${time}, late = false
     from (${without(latest, bad.table)}) back
     where back.k = changed.k and back.late and back.until <= ${time}`,
  );
}
