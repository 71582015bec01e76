import { isDeepStrictEqual } from 'node:util';
import { GapfreeError } from '../../core/errors.js';
import { sum } from '../../core/keys.js';
import { unknownKey } from '../../core/planned-lookup.js';
import { StalePlan } from '../../core/steps.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableShape } from '../../core/table-shape.js';
import { counted, quoted } from '../../core/text.js';
import type { Database } from '../../warehouse/database.js';
import { keepingSamples } from '../../warehouse/ledger/keep-samples.js';
import { ensureUnknown } from '../../warehouse/lookups/add-members.js';
import { recordUnknown } from '../../warehouse/lookups/record-lookups.js';
import {
  applyMoves,
  dropMoves,
  findMoves,
  type Moves,
} from '../../warehouse/lookups/repoint-facts.js';
import type { Session } from '../../warehouse/session.js';
import { checkMayRead } from '../../warehouse/target/check-privileges.js';
import { inUtc } from '../../warehouse/time-zone.js';
import { lockTables } from '../target/lock-tables.js';
import { findKeyedTable } from './find-table.js';
import { planRekey, type Rekeying, recogniseDimensions } from './plan-rekey.js';

/** What becomes of a fact whose time falls in no version. */
export type Missing = 'fail' | 'keep' | 'null' | 'unknown';

export interface RekeyOptions {
  dryRun?: boolean;
  /** In place of each lookup's own. */
  onMissing?: Missing;
}

export interface RekeyedColumn {
  column: string;
  dimension: string;
  /** Rows that got another key, NULL or the unknown member. */
  moved: number;
  /** Rows whose time falls in no version of the member that they named. */
  missing: number;
}

export interface Rekeyed {
  table: string;
  dryRun: boolean;
  /** The sum over the columns. */
  moved: number;
  lookups: RekeyedColumn[];
  warnings: string[];
}

/** Long enough for a publish under way to finish. No workflow retries this. */
const retryBusyMs = 60_000;

const keysOfMissing: Partial<Record<Missing, string>> = { null: 'null', unknown: `${unknownKey}` };

/** Points each fact at the version that holds at its time, in one transaction. Repeating it is harmless. */
export async function rekeyTable(
  db: Database,
  table: string,
  options: RekeyOptions = {},
): Promise<Rekeyed> {
  const { dryRun = false } = options;
  const { shape, keyColumn, warnings: doubts } = await findKeyedTable(db, { table });
  await checkMayRead(db, shape, 'read the keys');
  await recogniseDimensions(db, shape);
  return db.transaction(
    async (tx) => {
      const planned = await planRekey(tx, shape, keyColumn);
      const jobs = dryRun ? planned : await lockAsLoad(tx, shape, planned, options);
      const [lookups, warnings]: [RekeyedColumn[], string[]] = [[], [...doubts]];
      for (const job of jobs) {
        const { kept, ...counts } = await rekeyColumn(tx, job, options);
        lookups.push(counts);
        if (kept === 0) continue;
        warnings.push(
          `${noVersion(job, kept)} The keys in ${quoted(counts.column)} stay as they are there.`,
        );
      }
      const moved = sum(lookups.map((each) => each.moved));
      return { table: formatTableName(shape), dryRun, moved, lookups, warnings };
    },
    { retryBusyMs },
  );
}

/** Takes the locks of a load of these facts, and plans again under them. */
async function lockAsLoad(
  tx: Session,
  facts: TableShape,
  jobs: Rekeying[],
  { onMissing }: RekeyOptions,
): Promise<Rekeying[]> {
  const lookups = jobs.map(({ lookup }) =>
    onMissing === 'unknown' ? { ...lookup, onMissing } : lookup,
  );
  const locked = await lockTables(tx, { table: facts, lookups }).catch((error: unknown) => {
    if (error instanceof StalePlan) return null;
    throw error;
  });
  const replanned = locked && (await planRekey(tx, locked, jobs[0].factKey));
  const [before, now] = [jobs, replanned].map((each) => each?.map(({ lookup }) => lookup));
  if (replanned && isDeepStrictEqual(before, now)) return replanned;
  throw new GapfreeError(
    'CANNOT_REKEY',
    `${formatTableName(facts)}, its lookups or a dimension were altered just now.`,
    { remedy: 'Try again.' },
  );
}

async function rekeyColumn(
  tx: Session,
  job: Rekeying,
  options: RekeyOptions,
): Promise<RekeyedColumn & { kept: number }> {
  const { facts, factKey, column, dimension } = job;
  // The command's own choice also overrides `infer`, which finds no fact missing.
  const moves = await findMoves(tx, options.onMissing ? { ...job, onMissing: 'fail' } : job);
  const action = actionFor(job, options);
  if (moves.ambiguous > 0) throw ambiguousVersions(job, moves);
  if (moves.missing > 0 && action === 'fail') throw missingVersions(job, moves);
  const otherwise = keysOfMissing[action];
  const kept = otherwise === undefined ? moves.missing : 0;
  const moved = moves.found + moves.missing - kept;

  if (moved > 0 && !options.dryRun) {
    if (moves.missing > 0 && action === 'unknown') {
      await inUtc(tx, () => ensureUnknown(tx, job.lookup));
      await recordUnknown(tx, dimension.oid);
    }
    await keepingSamples(tx, { table: facts, keyColumn: factKey, keys: moves.table }, () =>
      applyMoves(tx, job, moves, otherwise),
    );
  }
  await dropMoves(tx, moves);
  const { missing } = moves;
  return { column: column.name, dimension: formatTableName(dimension), moved, missing, kept };
}

/** A fact that a load would have rejected is in the table already, and a rekey deletes nothing. */
function actionFor({ onMissing, column }: Rekeying, options: RekeyOptions): Missing {
  const action = options.onMissing ?? onMissing;
  const rejects = action === 'reject' || (action === 'null' && column.notNull);
  return rejects || action === 'infer' ? 'keep' : action;
}

function noVersion({ facts, dimension }: Rekeying, rows: number): string {
  return `${formatTableName(dimension)} has no version at the time of ${counted(rows, 'row')} of ${formatTableName(facts)}.`;
}

function missingVersions(job: Rekeying, { missing, firstMissing }: Moves): GapfreeError {
  return new GapfreeError(
    'MISSING_MEMBER',
    `${noVersion(job, missing)} The first has ${quoted(job.factKey)} = ${firstMissing}.`,
    {
      where: { column: job.column.name },
      outcome: 'Nothing was changed.',
      remedy:
        'Correct the dimension or those facts, or run it with --on-missing keep, null or unknown.',
    },
  );
}

function ambiguousVersions(job: Rekeying, { ambiguous, firstAmbiguous }: Moves): GapfreeError {
  return new GapfreeError(
    'AMBIGUOUS_MEMBER',
    `${formatTableName(job.dimension)} has more than one version at the time of ${counted(ambiguous, 'row')} ` +
      `of ${formatTableName(job.facts)}. The first has ${quoted(job.factKey)} = ${firstAmbiguous}.`,
    {
      where: { column: job.column.name },
      outcome: 'Nothing was changed.',
      remedy: 'Correct the versions that overlap.',
    },
  );
}
