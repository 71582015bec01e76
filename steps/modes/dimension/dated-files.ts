import type { SourceFile } from '../../../core/bytes.js';
import { GapfreeError } from '../../../core/errors.js';
import type { ParsedSpec } from '../../../core/parse-spec.js';
import { isTimestamp } from '../../../core/star-spec.js';
import { StalePlan } from '../../../core/steps.js';
import type { TableShape } from '../../../core/table-shape.js';
import { counted } from '../../../core/text.js';
import { withoutQuery } from '../../../core/urls.js';
import type { Warning } from '../../../core/warnings.js';
import { warning } from '../../../core/warnings.js';
import { recallSnapshots, type SnapshotFile } from '../../../warehouse/ledger/snapshots.js';
import { isEmpty } from '../../../warehouse/target/read-keys.js';
import type { StepContext } from '../../load/context.js';
import type { PublishJob } from '../../load/current-load.js';
import { withSameContent } from '../file-memory.js';
import type { Selection } from '../mode.js';
import { assertNoFileTooYoung } from '../whole-source.js';

const dated =
  /(?<!\d)(\d{4})([-_.]?)(\d\d)\2(\d\d)(?:[T_ -]?(\d\d)[-_:.]?(\d\d)(?:[-_:.]?(\d\d))?)?(?!\d)/g;

/** The time in a file's name, or else in that of its folder, as ISO 8601 in UTC. */
function timeInPath(path: string): string | undefined {
  for (const name of withoutQuery(path).split('/').slice(-2).reverse()) {
    const times = [...name.matchAll(dated)]
      .map(
        ([, year, , month, day, hour = '00', minute = '00', second = '00']) =>
          `${year}-${month}-${day}T${hour}:${minute}:${second}Z`,
      )
      .filter(isTimestamp);
    if (new Set(times).size === 1) return times[0];
    if (times.length > 0) break;
  }
  return undefined;
}

export function snapshotTime(path: string): string {
  const time = timeInPath(path);
  if (time) return time;
  throw new GapfreeError(
    'BAD_FILE',
    'fromFileName needs exactly one date in the name of this file or its folder.',
    {
      where: { file: path },
      remedy: 'Name it like members-2031-03-30.csv, 20310330.csv or 2031-03-30T14-30.csv.',
    },
  );
}

/** The snapshots that the table has not had yet, in date order. */
export async function selectSnapshots(
  context: StepContext,
  spec: ParsedSpec,
  shape: TableShape | null,
  files: SourceFile[],
  young: string[],
): Promise<Selection> {
  const applied = new Map<string, SnapshotFile[]>();
  for (const past of shape ? await recallSnapshots(context.db, shape.oid) : []) {
    applied.set(past.snapshotAt, [...(applied.get(past.snapshotAt) ?? []), past]);
  }
  const latest = [...applied.keys()].sort().at(-1) ?? '';
  const inOrder = files
    .map((file) => ({ file, time: snapshotTime(file.path) }))
    .sort((a, b) => Number(a.time > b.time) - Number(a.time < b.time));

  const toLoad: SourceFile[] = [];
  for (const { file, time } of inOrder) {
    const where = { file: file.path };
    const earlier = applied.get(time);
    if (earlier && !(await withSameContent(context, spec, file, earlier))) {
      throw new GapfreeError(
        'FILE_CHANGED',
        `The snapshot of ${time} was applied before, with other content.`,
        {
          where,
          remedy: 'History is never rewritten. Give the corrected file a later date.',
        },
      );
    }
    if (!earlier && time < latest) {
      throw new GapfreeError(
        'SUPERSEDED',
        `This snapshot is older than that of ${latest}, which has been applied.`,
        {
          where,
          remedy: 'Leave it out, or build the table anew from all the snapshots.',
        },
      );
    }
    if (!earlier) toLoad.push(file);
  }
  assertNoneOvertaken(young, latest, toLoad);
  const known = files.length - toLoad.length;
  const warnings: Warning[] = [];
  if (shape && known > 0 && (await isEmpty(context.db, shape))) {
    warnings.push(
      warning(
        'TABLE_EMPTIED',
        `Skipped ${counted(known, 'snapshot file')} applied before, although the table is empty now. ` +
          'To apply them all again, drop the table.',
      ),
    );
  }
  return { toLoad, skipped: known, warnings };
}

/** A young file can wait for a later load only if no snapshot of its date, or a later one, is applied now. */
function assertNoneOvertaken(young: string[], latestApplied: string, toLoad: SourceFile[]): void {
  const last = toLoad.at(-1);
  if (!last) return;
  const until = snapshotTime(last.path);
  const overtaken = young.filter((path) => {
    const time = timeInPath(path);
    return time !== undefined && time > latestApplied && time <= until;
  });
  assertNoFileTooYoung('snapshot', overtaken);
}

export async function assertSameSnapshots(
  { tx, plan }: PublishJob,
  tableOid: number,
): Promise<void> {
  if ((await recallSnapshots(tx, tableOid)).length === plan.dimension?.snapshotsSeen) return;
  throw new StalePlan('Another load has applied a snapshot.');
}
