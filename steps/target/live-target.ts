import type { KeySpan } from '../../core/keys.js';
import { firstKeyAfter } from '../../core/keys.js';
import type { LoadResult } from '../../core/result.js';
import type { Warning } from '../../core/warnings.js';
import { deleteOldRows } from '../../warehouse/corrections/old-rows.js';
import { forgetCursors } from '../../warehouse/ledger/cursors.js';
import { forgetFiles } from '../../warehouse/ledger/file-memory.js';
import type { LoadKind } from '../../warehouse/ledger/finish-load.js';
import { recordPublication } from '../../warehouse/ledger/finish-load.js';
import { recordSample } from '../../warehouse/ledger/samples.js';
import { identifier, qualified } from '../../warehouse/sql.js';
import { addColumns } from '../../warehouse/target/add-columns.js';
import { assertKeyNotInherited } from '../../warehouse/target/check-inheritance.js';
import { checkNewKeys } from '../../warehouse/target/check-keys.js';
import { findKeySequence, moveSequence } from '../../warehouse/target/key-sequence.js';
import { moveRows } from '../../warehouse/target/move-rows.js';
import { highestKey } from '../../warehouse/target/read-keys.js';
import { widenColumns } from '../../warehouse/target/widen-columns.js';
import type { PublishJob } from '../load/current-load.js';
import { assertSameTable } from '../load/current-load.js';
import type { Delivery, Move } from '../move/move.js';
import { assertUnreferenced } from './check-references.js';
import { lockTables } from './lock-tables.js';
import { Rehearsal } from './rehearsal.js';
import { reissueKeys } from './reissue-keys.js';
import type { NewRows, Removal, StandIn, Target } from './target.js';

/** The table itself, under its lock. */
export class LiveTarget implements Target {
  readonly rehearses = false;
  private inPlace: Delivery['inPlace'];
  private highestBefore: bigint | null = null;
  private inserted = 0;

  private constructor(
    private readonly job: PublishJob,
    private readonly move: Move,
    private readonly oid: number,
  ) {}

  /** Locks the table and its dimensions, or creates it. Throws if one is not as it was planned. */
  static async lock(job: PublishJob, move: Move): Promise<LiveTarget> {
    const { context, tx, ref, plan } = job;
    tx.writesDimension = (name) =>
      Boolean(plan.dimension || plan.lookups?.some(({ dimension }) => dimension.name === name));
    await context.probe('publish.beforeLock', ref);
    const asked = performance.now();
    const shape = await lockTables(tx, plan).finally(() =>
      context.measure('lockWaitSeconds', (performance.now() - asked) / 1000),
    );
    assertSameTable(plan, shape);
    if (shape) await assertKeyNotInherited(tx, shape, plan.key.name);
    return new LiveTarget(job, move, shape?.oid ?? (await move.createTable()));
  }

  async unlessRehearsing(work: (tableOid: number) => Promise<unknown>): Promise<void> {
    await work(this.oid);
  }

  async receive(): Promise<Delivery> {
    const { context, tx, ref, plan, columns } = this.job;
    if (plan.shape)
      await addColumns(
        tx,
        plan.table,
        columns.filter(({ added }) => added),
      );
    if (plan.shape) await widenColumns(tx, plan.shape, this.job.allocation.mapping.widths?.wider);
    await context.probe('publish.locked', ref);
    const delivery = await this.move.deliver();
    this.inPlace = delivery.inPlace;
    return delivery;
  }

  async remove(removal: Removal): Promise<number> {
    const { tx, plan } = this.job;
    await assertUnreferenced(tx, removal, { reuse: plan.spec.key.reuse });
    const deleted = await deleteOldRows(tx, removal);
    if (removal.files) await forgetFiles(tx, this.oid, removal.files);
    if (!removal.ranges && !removal.window) await forgetCursors(tx, this.oid);
    return deleted;
  }

  async firstKey(): Promise<bigint> {
    const { tx, plan } = this.job;
    this.highestBefore = this.inPlace
      ? this.inPlace.highestBefore
      : await highestKey(tx, plan.table, plan.key.name);
    return firstKeyAfter(this.highestBefore, BigInt(plan.spec.key.start));
  }

  async editable(): Promise<string> {
    return qualified(this.job.plan.table);
  }

  foresee(): void {}

  hasKey(key: string): string {
    const { table, key: column } = this.job.plan;
    return `exists (select from ${qualified(table)} held where held.${identifier(column.name)} = ${key})`;
  }

  claimKeys(keys: KeySpan): Promise<Warning[]> {
    const { tx, plan } = this.job;
    const table = { ...plan.table, oid: this.oid };
    return reissueKeys(tx, { table, keyColumn: plan.key.name, keys, reuse: plan.spec.key.reuse });
  }

  async insert({ query, columns }: NewRows): Promise<void> {
    const { tx, plan } = this.job;
    this.inserted +=
      this.inPlace?.rows ?? (await moveRows(tx, plan.table, plan.key.name, columns, query));
  }

  confirmKeys(keys: KeySpan, rows: number): Promise<void> {
    const { job, highestBefore, inserted } = this;
    const { table, key } = job.plan;
    return checkNewKeys(job.tx, table, key.name, { highestBefore, keys, rows, inserted });
  }

  checkpoint(): (() => void) | undefined {
    if (this.inPlace) return undefined;
    const { inserted } = this;
    return () => {
      this.inserted = inserted;
    };
  }

  standIn(): StandIn {
    return new Rehearsal(this.job, this.move);
  }

  async record(result: LoadResult, kind: LoadKind): Promise<LoadResult> {
    const { tx, plan } = this.job;
    await recordPublication(tx, result, {
      tableOid: this.oid,
      kind,
      key: plan.spec.key,
      highestBefore: this.highestBefore,
      rowsAdded: result.rows.inserted,
    });
    await recordSample(tx, { ...plan.table, oid: this.oid }, result, this.job.columns);
    const { company } = this.job.context;
    if (company) company.lastOfAll.push(() => this.moveSequences(result));
    else await this.moveSequences(result);
    return result;
  }

  /** Last of all, because a rollback does not always move a sequence back. */
  private async moveSequences({ lookups, lastKey }: LoadResult): Promise<void> {
    const { tx, plan } = this.job;
    for (const [at, { dimension, key }] of (plan.lookups ?? []).entries()) {
      const sequence =
        lookups?.[at].inferred && (await findKeySequence(tx, dimension.oid, key.name));
      if (sequence)
        await moveSequence(tx, sequence, (await highestKey(tx, dimension, key.name)) ?? 0n);
    }
    const sequence = await findKeySequence(tx, this.oid, plan.key.name);
    if (sequence && lastKey !== null) await moveSequence(tx, sequence, BigInt(lastKey));
  }
}
