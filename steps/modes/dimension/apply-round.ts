import { describePlace, GapfreeError } from '../../../core/errors.js';
import { allowed } from '../../../core/spec-fields.js';
import type { DimensionSpec } from '../../../core/star-spec.js';
import { counted, excerpt, grouped } from '../../../core/text.js';
import type { Warning } from '../../../core/warnings.js';
import { warning } from '../../../core/warnings.js';
import { countMembers, findAbsent } from '../../../warehouse/dimension/absent.js';
import {
  closeVersions,
  type Decided,
  decideChanges,
  overwrite,
} from '../../../warehouse/dimension/apply-changes.js';
import { deduplicate } from '../../../warehouse/dimension/duplicates.js';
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
import type { Publication } from '../../rows/load-rows.js';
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

/** Closes the members that the round lacks. Warns of those that it must leave current. */
export async function closeAbsent(
  { publication, dimension, model }: Job,
  round: Round,
): Promise<{ closed: number; warning?: Warning }> {
  const { plan } = publication;
  if (dimension.onAbsent === 'keep' || !model.validity) return { closed: 0 };
  if (round.span[0] === round.span[1] && !plan.spec.allowEmpty) throw emptySnapshot(round.file);
  const snapshot = round.file ?? 'the snapshot';
  if (await hasRejectsIn(publication, round.span)) {
    return {
      closed: 0,
      warning: warning(
        'ABSENT_KEPT',
        `No member was closed, because ${snapshot} has rejected rows, which may be theirs.`,
      ),
    };
  }

  const absent = await findAbsent(model, model.validity, round.source, round.time);
  if (absent.rows === 0) return { closed: 0 };
  const members = await countMembers(model);
  const closed = await closeVersions(model, `select * from ${absent.table} where not newer`);
  if (closed > allowed(dimension.maxClosed, members)) {
    throw new GapfreeError(
      'TOO_MANY_CLOSED',
      `This snapshot lacks ${grouped(closed)} of ${counted(members, 'current member')}, and maxClosed is ${dimension.maxClosed}.`,
      {
        where: { file: round.file },
        remedy: 'Check that it is complete. If they have really left, raise dimension.maxClosed.',
      },
    );
  }
  if (closed === absent.rows) return { closed };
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

/** Overwrites what the round overwrites, and says which versions it starts. */
export async function applyRound(job: Job, round: Round): Promise<Decided & { rejected: number }> {
  const { publication, dimension, model } = job;
  const { onDuplicate } = dimension;
  const candidates = await findCandidates(model, round);
  const distinct = await deduplicate(
    model,
    `select * from ${candidates.table}`,
    onDuplicate === 'last' ? 'last' : 'first',
  );
  if (distinct.conflict && onDuplicate === 'fail')
    throw await duplicateError(publication, distinct.conflict);
  const { source, filled } = await fillInferred(model, distinct.source);

  if (model.indexed) await allowIndexLookups(model.tx, candidates);
  const changes = await findChanges(model, source);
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
      `The version with key ${misflagged} has no end, yet its flag is not ${model.validity?.flags[0]}, so the next would overlap it.`,
      {
        remedy:
          'Correct the flags or the end, or set validity.current to null to go by the end alone.',
      },
    );
  }
  let onTime = `select * from ${changes.table} where not late`;
  const bad = await findContradictions(model, changes);
  if (bad?.rows) {
    const remedy = remedyForLate(model, round);
    await rejectRows(publication, { ...bad, remedy });
    onTime = without(onTime, bad.table);
  }
  if (bad && round.timed && dimension.onAbsent === 'close')
    await returnMembers(model, changes, { time: round.time, bad });
  const decided = await decideChanges(model, onTime);
  await overwrite(model, decided.steps);
  return { ...decided, updated: decided.updated + filled, rejected: bad?.rows ?? 0 };
}

function remedyForLate({ validity }: Model, { timed, file }: Round): string {
  const redate = file ? 'Give its file a later date' : 'Load it with a later dimension.effectiveAt';
  const daily = validity?.timeType === 'date';
  const why = daily ? ' The validity columns are dates, so a member can change once a day.' : '';
  return `${timed ? 'Correct its date' : redate}, or leave it out.${why}`;
}

async function duplicateError(publication: Publication, ordinals: number[]): Promise<GapfreeError> {
  const faults = ordinals
    .toSorted((a, b) => a - b)
    .map((ordinal) => ({ ordinal, reason: '', column: null }));
  const found = [];
  for await (const { records } of recordsAtFault(publication, faults)) found.push(...records);
  const [first, second] = found;
  const problem =
    ordinals[0] === ordinals[1]
      ? 'The transform made several rows of this record, with one natural key and different values:'
      : `This row has the natural key of ${describePlace({ file: first.file, line: first.line })}, and other values:\n` +
        `  ${excerpt(first.raw)}`;
  return new GapfreeError('DUPLICATE_MEMBER', `${problem}\n  ${excerpt(second.raw)}`, {
    where: { file: second.file, line: second.line },
    remedy:
      'Set dimension.onDuplicate to "first" or "last". If they are changes over time, set effectiveAt: {column}.',
  });
}
