import { readBinaryTimes, readTextTimes } from '../../columns/copy/read-times.js';
import { GapfreeError } from '../../core/errors.js';
import { sum } from '../../core/keys.js';
import { limits } from '../../core/limits.js';
import type { PlanRef } from '../../core/steps.js';
import { serverErrorOf } from '../../warehouse/database-errors.js';
import { assertCurrent, lockLoad } from '../../warehouse/ledger/load-row.js';
import type { Receipt } from '../../warehouse/ledger/receipts.js';
import type { Session } from '../../warehouse/session.js';
import { copyToStaging } from '../../warehouse/staging/staging-table.js';
import { addPeriod, readPeriods } from '../../warehouse/target/attachable-table.js';
import { lockName } from '../../warehouse/target/lock-table.js';
import {
  findMissingPartitions,
  hasRowsWithin,
  readLayout,
} from '../../warehouse/target/partitions.js';
import { inUtc } from '../../warehouse/time-zone.js';
import type { StepContext } from '../load/context.js';
import type { AllocatedLoad, Attachable } from '../load/current-load.js';
import { stagedApart } from '../load/current-load.js';

/** A row has no place in the attachable table. Its partition begins again, in a table of its own. */
export class Misplaced extends Error {}

export interface AttachableJob extends Attachable {
  context: StepContext;
  ref: PlanRef;
  /** In COPY order, from the key. */
  columns: string[];
  /** The binary format sends every key as a `bigint`. */
  needsText: boolean;
}

/** Undefined once any partition is staged apart, since publish must then insert them all. */
export function attachableJob(
  context: StepContext,
  ref: PlanRef,
  { plan: { key, shape }, allocation }: AllocatedLoad,
  receipts: readonly Receipt[],
): AttachableJob | undefined {
  const { attachable, mapping } = allocation;
  if (!attachable || stagedApart(attachable, receipts).length > 0) return undefined;
  const columns = [key, ...mapping.columns].map(({ name }) => name);
  const needsText = shape?.columns.some(({ name, type }) => name === key.name && type !== 'bigint');
  return { ...attachable, context, ref, columns, needsText: needsText ?? false };
}

/** Copies rows into the attachable table, and adds each period as its first row comes. */
export async function copyToAttachable(
  tx: Session,
  job: AttachableJob,
  rows: AsyncIterable<Buffer>,
  binary = false,
): Promise<number> {
  const { table, columns, partitioning } = job;
  const chunks = rows[Symbol.asyncIterator]();
  const readTimes = binary ? readBinaryTimes : readTextTimes;
  let edges: number[] = [];
  let held: Buffer | undefined;

  // A COPY knows only the periods that there were when it began.
  async function* untilNewPeriod(): AsyncIterable<Buffer> {
    if (held) yield held;
    held = undefined;
    for (let next = await chunks.next(); !next.done; next = await chunks.next()) {
      const outside = new Set<number>();
      readTimes(next.value, columns.indexOf(partitioning.column), (time) => {
        if (!isCovered(edges, time)) outside.add(time);
      });
      if (outside.size > 0) {
        edges = await providePeriods(job, outside);
        held = next.value;
        return;
      }
      yield next.value;
    }
  }

  let copied = 0;
  try {
    do copied += await copyToStaging(tx, { ...table, columns }, untilNewPeriod(), binary);
    while (held);
  } catch (error) {
    // Whatever PostgreSQL has against a row, the ordinary way finds it again, and explains it.
    const refused = error instanceof GapfreeError && !error.transient && serverErrorOf(error);
    throw refused ? new Misplaced() : error;
  }
  return copied;
}

/** `edges` rise, and are in turn the beginning and the end of a run of periods. */
function isCovered(edges: number[], time: number): boolean {
  let [low, high] = [0, edges.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (edges[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low % 2 === 1;
}

/** Commits by itself, so that the other stages can use the periods at once. Returns the new edges. */
async function providePeriods(job: AttachableJob, times: Set<number>): Promise<number[]> {
  const { context, ref, table, partitioning } = job;
  if (times.has(Number.NaN)) throw new Misplaced();
  const rows = `select to_timestamp(unnest('{${[...times]}}'::float8[])) as at`;
  const most = limits.newTablePartitions;

  async function provide(tx: Session): Promise<number[]> {
    await lockName(tx, table.name);
    assertCurrent(await lockLoad(tx, ref.loadId, 'share'), ref);
    const layout = await readLayout(tx, partitioning.table);
    const wanted = { rows, value: 'at', most };
    const { missing } = await findMissingPartitions(tx, partitioning, layout, wanted);
    const periods = await readPeriods(tx, table);
    const lacking = missing.filter(({ from }) => !periods.some((period) => period.from === from));
    const allNew = sum(missing.map((each) => each.rows)) === times.size;
    if (!allNew || periods.length + lacking.length > most) throw new Misplaced();
    for (const bounds of lacking) {
      if (layout.defaultPartition && (await hasRowsWithin(tx, partitioning, bounds)))
        throw new Misplaced();
      await addPeriod(tx, ref, table, partitioning.column, bounds);
    }
    return (await readLayout(tx, table)).epochs.toSorted((a, b) => a - b);
  }
  return context.db.transaction((tx) => inUtc(tx, () => provide(tx)), { signal: context.signal });
}
