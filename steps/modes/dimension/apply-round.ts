import { describePlace, GapfreeError } from '../../../core/errors.js';
import { allowed } from '../../../core/spec-fields.js';
import { type DimensionSpec, obstacleToSplice, type Validity } from '../../../core/star-spec.js';
import { counted, excerpt, grouped } from '../../../core/text.js';
import type { Warning } from '../../../core/warnings.js';
import { warning } from '../../../core/warnings.js';
import { countMembers, findAbsent, firstAbsent } from '../../../warehouse/dimension/absent.js';
import {
  closeVersions,
  type Decided,
  decideChanges,
  overwrite,
} from '../../../warehouse/dimension/apply-changes.js';
import { type Conflict, deduplicate } from '../../../warehouse/dimension/duplicates.js';
import { fillInferred } from '../../../warehouse/dimension/fill-inferred.js';
import { findCandidates } from '../../../warehouse/dimension/find-candidates.js';
import {
  ambiguousMember,
  findChanges,
  findContradictions,
  misflaggedVersion,
  returnMembers,
} from '../../../warehouse/dimension/find-changes.js';
import { type Model, without } from '../../../warehouse/dimension/model.js';
import { allowIndexLookups } from '../../../warehouse/dimension/prepare.js';
import { recallSightings } from '../../../warehouse/dimension/recall-sightings.js';
import { findRivals, knownHistory } from '../../../warehouse/dimension/splice/known-history.js';
import { spliceRows } from '../../../warehouse/dimension/splice/splice-rows.js';
import type { Scratch } from '../../../warehouse/staging/scratch.js';
import type { Publication } from '../../rows/load-rows.js';
import { stagePresentKeys } from '../../rows/present-keys.js';
import { hasRejectsIn, recordsAtFault, rejectRows } from '../../rows/reject-rows.js';

/** The rows of one dated snapshot, or else all those of a load. */
export interface Round {
  source: string;
  /** SQL for the time at which absent members are closed. */
  time: string;
  /** Each row has a time of its own. */
  timed: boolean;
  /** The ordinals of its records, from and up to. */
  span: [number, number];
  /** The rows of the whole load. */
  most: number;
  file?: string;
}

export interface Job {
  publication: Publication;
  dimension: DimensionSpec;
  model: Model;
}

/** Closes the members that the round lacks, if it is `complete`. Warns of those that it must leave current. */
export async function closeAbsent(
  { publication, dimension, model }: Job,
  round: Round,
): Promise<{ closed: number; complete?: boolean; warning?: Warning }> {
  const { plan } = publication;
  if (dimension.onAbsent === 'keep' || !model.validity) return { closed: 0 };
  const present = await stagePresentKeys(publication, model);
  const records = present?.records ?? round.span[1] - round.span[0];
  if (records === 0 && !plan.spec.allowEmpty) throw emptySnapshot(round.file);
  const snapshot = round.file ?? 'the snapshot';
  if (present?.unreadable || (await hasRejectsIn(publication, round.span))) {
    return {
      closed: 0,
      warning: warning(
        'ABSENT_KEPT',
        `No member was closed, because ${snapshot} has rejected rows, which may be theirs.`,
      ),
    };
  }

  const absent = await findAbsent(
    model,
    model.validity,
    present?.query ?? round.source,
    round.time,
  );
  if (absent.rows === 0) return { closed: 0, complete: true };
  const members = await countMembers(model);
  const closed = await closeVersions(model, `select * from ${absent.table} where not newer`);
  if (closed > allowed(dimension.maxClosed, members)) {
    throw new GapfreeError(
      'TOO_MANY_CLOSED',
      `This snapshot lacks ${grouped(closed)} of ${counted(members, 'current member')}, and maxClosed is ${dimension.maxClosed}. ` +
        `The first is ${excerpt(await firstAbsent(model, absent))}.`,
      {
        where: { file: round.file },
        remedy: 'Check that it is complete. If they have really left, raise dimension.maxClosed.',
      },
    );
  }
  if (closed === absent.rows) return { closed, complete: true };
  const newer = counted(absent.rows - closed, 'absent member');
  return {
    closed,
    warning: warning('ABSENT_KEPT', `${newer} stayed current, being newer than ${snapshot}.`),
  };
}

export function emptySnapshot(file?: string): GapfreeError {
  return new GapfreeError(
    'TOO_MANY_CLOSED',
    'This snapshot has no rows, so it would close every member.',
    {
      where: { file },
      remedy: 'Check that it is complete. If it is, set allowEmpty, and maxClosed to "100%".',
    },
  );
}

export interface Applied extends Decided {
  rejected: number;
  /** After a splice, a source with the moments that were known before it. */
  earlier?: string;
}

/** Changes the versions that are there, and says which the round starts. */
export async function applyRound(job: Job, round: Round): Promise<Applied> {
  const { publication, dimension, model } = job;
  const { onDuplicate } = dimension;
  const candidates = await findCandidates(model, round);
  const { source, conflict } = await deduplicate(
    model,
    `select * from ${candidates.table}`,
    onDuplicate === 'last' ? 'last' : 'first',
  );
  if (conflict && onDuplicate === 'fail') throw await duplicateError(publication, conflict);
  if (model.indexed) await allowIndexLookups(model.tx, candidates);
  const sightings = await recallSightings(model, source);
  return dimension.onLate === 'splice' && model.validity
    ? splice(job, model.validity, source, sightings)
    : extend(job, round, source, sightings);
}

/** Adds to the end of each member's history. A row that would change its past is a bad row. */
async function extend(
  job: Job,
  round: Round,
  rows: string,
  sightings: Scratch | undefined,
): Promise<Applied> {
  const { publication, dimension, model } = job;
  const { source, filled } = await fillInferred(model, rows, sightings);
  const changes = await findChanges(model, source, sightings);
  await assertSoundMembers(model, changes);
  let onTime = `select * from ${changes.table} where not late`;
  const bad = await findContradictions(model, changes);
  if (bad?.rows) {
    await rejectRows(publication, { ...bad, remedy: remedyForLate(job, round) });
    onTime = without(onTime, bad.table);
  }
  if (bad && round.timed && dimension.onAbsent === 'close')
    await returnMembers(model, changes, { time: round.time, bad });
  const decided = await decideChanges(model, onTime);
  await overwrite(model, decided.steps);
  return { ...decided, updated: decided.updated + filled, rejected: bad?.rows ?? 0 };
}

/** Puts each row where its time belongs. */
async function splice(
  { publication, model }: Job,
  validity: Validity,
  source: string,
  sightings: Scratch | undefined,
): Promise<Applied> {
  const changes = await findChanges(model, source, undefined);
  await assertSoundMembers(model, changes);
  const known = await knownHistory(model, validity, changes, sightings);
  const bad = await findRivals(model, changes, known);
  const remedy = `Give it another time, or leave it out.${onceADay(model)}`;
  await rejectRows(publication, { ...bad, remedy });
  const rows = without(`select * from ${changes.table}`, bad.table);
  return { ...(await spliceRows(model, validity, rows, known)), rejected: bad.rows };
}

async function assertSoundMembers(model: Model, changes: Scratch): Promise<void> {
  const twice = await ambiguousMember(model, changes);
  if (twice) {
    throw new GapfreeError(
      'DUPLICATE_MEMBER',
      `The table has several current rows for the natural key ${excerpt(twice)}.`,
      {
        remedy: 'Close or delete all but one, or check naturalKey and validity.',
      },
    );
  }
  const misflagged = await misflaggedVersion(model, changes);
  if (misflagged) {
    throw new GapfreeError(
      'BAD_TABLE',
      `The version with key ${misflagged.key}, of the member ${excerpt(misflagged.member)}, has no end, ` +
        `yet its flag is not ${model.validity?.flags[0]}, so the next would overlap it.`,
      {
        remedy:
          'Correct the flags or the end, or set validity.current to null to go by the end alone.',
      },
    );
  }
}

function remedyForLate({ dimension, model }: Job, { timed, file }: Round): string {
  const redate = file ? 'Give its file a later date' : 'Load it with a later dimension.effectiveAt';
  const splicing = obstacleToSplice(dimension)
    ? ''
    : ' To put it into the past, set dimension.onLate to "splice".';
  return `${timed ? 'Correct its date' : redate}, or leave it out.${onceADay(model)}${splicing}`;
}

function onceADay({ validity }: Model): string {
  const daily = validity?.timeType === 'date';
  return daily ? ' The validity columns are dates, so a member can change once a day.' : '';
}

async function duplicateError(
  publication: Publication,
  { ordinals, member }: Conflict,
): Promise<GapfreeError> {
  const faults = ordinals
    .toSorted((a, b) => a - b)
    .map((ordinal) => ({ ordinal, reason: '', column: null }));
  const found = [];
  for await (const { records } of recordsAtFault(publication, faults)) found.push(...records);
  const [first, second] = found;
  const problem =
    ordinals[0] === ordinals[1]
      ? `The transform made several rows of this record, with the natural key ${excerpt(member)} and different values:`
      : `This row has the natural key of ${describePlace({ file: first.file, line: first.line })} (${excerpt(member)}), and other values:\n` +
        `  ${excerpt(first.raw)}`;
  return new GapfreeError('DUPLICATE_MEMBER', `${problem}\n  ${excerpt(second.raw)}`, {
    where: { file: second.file, line: second.line },
    remedy:
      publication.plan.spec.dimension?.onLate === 'splice'
        ? 'Give them different times, or leave one out.'
        : 'Set dimension.onDuplicate to "first" or "last". If they are changes over time, set effectiveAt: {column}.',
  });
}
