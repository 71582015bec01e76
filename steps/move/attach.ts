import { isDeepStrictEqual } from 'node:util';
import { GapfreeError } from '../../core/errors.js';
import { firstKeyAfter, sum } from '../../core/keys.js';
import { StalePlan } from '../../core/steps.js';
import { formatTableName } from '../../core/table-name.js';
import { serverErrorOf } from '../../warehouse/database-errors.js';
import type { Receipt } from '../../warehouse/ledger/receipts.js';
import type { Session } from '../../warehouse/session.js';
import { canAdoptIn } from '../../warehouse/staging/adoptable-table.js';
import { awaitSoleUse } from '../../warehouse/target/adopt-table.js';
import {
  countPeriods,
  detachPeriod,
  dropBoundsCheck,
  type Period,
  readPeriods,
  renameIndex,
} from '../../warehouse/target/attachable-table.js';
import { readBlueprint } from '../../warehouse/target/blueprint.js';
import { takesRowsInParts } from '../../warehouse/target/check-keys.js';
import { findMissingPartitions, readLayout } from '../../warehouse/target/partitions.js';
import { attachPartition } from '../../warehouse/target/partitions-attach.js';
import { highestKey } from '../../warehouse/target/read-keys.js';
import { inUtc } from '../../warehouse/time-zone.js';
import { type Attachable, type PublishJob, stagedApart } from '../load/current-load.js';
import type { Attached, Delivery, Move } from './move.js';
import { insert } from './move.js';
import { nameIndex, namePartition } from './partitioning.js';

type FilledPeriod = Period & { rows: number };

/** Attaches the partitions that staging has filled. Where that is not safe, inserts their rows. */
export async function attach(
  job: PublishJob,
  receipts: readonly Receipt[],
  attachable: Attachable,
): Promise<Move> {
  const { context, tx, ref, plan, allocation } = job;
  const rowsOf = (parts: readonly { rows: number }[]): number => sum(parts.map(({ rows }) => rows));
  const apart = stagedApart(attachable, receipts);
  const periods = await countPeriods(tx, await inUtc(tx, () => readPeriods(tx, attachable.table)));
  // A crash leaves them whole, so only a person can have shortened them.
  if (rowsOf(periods) + rowsOf(apart) !== rowsOf(receipts))
    throw new StalePlan('Staged rows are missing.');
  const safe =
    apart.length === 0 &&
    (await canAdoptIn(tx, attachable.table.schema)) &&
    (await awaitSoleUse(tx, ref, attachable.table, 'publish'));
  if (!safe) return insert(job, receipts);

  async function deliver(): Promise<Delivery> {
    const highestBefore = await highestKey(tx, plan.table, plan.key.name);
    const firstKey = firstKeyAfter(highestBefore, BigInt(plan.spec.key.start));
    const filled = periods.filter(({ rows }) => rows > 0);
    const attached =
      String(firstKey) === allocation.firstKey &&
      (await isAsPlanned(job, attachable)) &&
      (await unlessRefused(tx, () => inUtc(tx, () => attachPeriods(job, attachable, filled))));
    if (!attached) return { receipts };
    await context.probe('publish.attached', ref);
    return { receipts, inPlace: { highestBefore, rows: rowsOf(receipts) }, attached };
  }
  return { ...insert(job, receipts), deliver };
}

async function isAsPlanned({ tx, plan }: PublishJob, { blueprint }: Attachable): Promise<boolean> {
  if (!plan.shape) return true;
  const sameBlueprint = isDeepStrictEqual(await readBlueprint(tx, plan.table), blueprint);
  return sameBlueprint && takesRowsInParts(tx, plan.table);
}

/** Undefined, with nothing done, unless the table lacks exactly these partitions. */
async function attachPeriods(
  { tx, plan }: PublishJob,
  { table: attachable, partitioning, blueprint }: Attachable,
  periods: FilledPeriod[],
): Promise<Attached | undefined> {
  const layout = await readLayout(tx, plan.table);
  const { missing } = await findMissingPartitions(tx, partitioning, layout, {
    rows: `select unnest('{${periods.map(({ from }) => `"${from}"`)}}'::timestamptz[]) as at`,
    value: 'at',
    most: periods.length,
  });
  const pairs = missing
    .toSorted((a, b) => a.epoch - b.epoch)
    .flatMap((gap) => {
      const period = periods.find(({ from, to }) => from === gap.from && to === gap.to);
      return period ? [{ gap, period }] : [];
    });
  if (pairs.length < periods.length) return undefined;

  const partitions: Attached['partitions'] = [];
  for (const { gap, period } of pairs) {
    const partition = await namePartition(tx, plan.table, gap.label, () => false);
    await detachPeriod(tx, attachable, period, partition.name);
    for (const [at, index] of blueprint.indexes.entries())
      await renameIndex(tx, period, at, await nameIndex(tx, partition, index));
    await attachPartition(tx, plan.table, layout, partition, gap);
    await dropBoundsCheck(tx, period, partition);
    partitions.push({ ...gap, rows: period.rows, name: formatTableName(partition) });
  }
  return { layout, partitions };
}

/** Undoes `work` if PostgreSQL refuses it, as for a broken foreign key. An insert can name the row. */
async function unlessRefused<T>(tx: Session, work: () => Promise<T>): Promise<T | undefined> {
  await tx.execute('savepoint attaching');
  try {
    const outcome = await work();
    await tx.execute('release attaching');
    return outcome;
  } catch (error) {
    if (!(error instanceof GapfreeError) || error.transient || !serverErrorOf(error)) throw error;
    await tx.execute('rollback to attaching; release attaching');
    return undefined;
  }
}
