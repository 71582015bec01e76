import type { MappedColumn } from '../../columns/mapping.js';
import { isGiven } from '../../core/columns-spec.js';
import type { KeySpan } from '../../core/keys.js';
import { firstKeyAfter } from '../../core/keys.js';
import type { Plan } from '../../core/plan.js';
import { rejectOf } from '../../core/rejects.js';
import type { LoadResult, Preview } from '../../core/result.js';
import { canonicalType } from '../../core/sql-type.js';
import { excerpt } from '../../core/text.js';
import type { Warning } from '../../core/warnings.js';
import { refusalOfWarnings } from '../../core/warnings.js';
import { countOldRows, highestKeptKey, isOld } from '../../warehouse/corrections/old-rows.js';
import { copyTable } from '../../warehouse/dimension/prepare.js';
import type { LoadKind } from '../../warehouse/ledger/finish-load.js';
import { recordNoOp } from '../../warehouse/ledger/finish-load.js';
import { readRejects } from '../../warehouse/ledger/rejects.js';
import type { Queryable } from '../../warehouse/session.js';
import { identifier, qualified } from '../../warehouse/sql.js';
import { firstRowsOf } from '../../warehouse/staging/staged-rows.js';
import { moveRows } from '../../warehouse/target/move-rows.js';
import { highestKey } from '../../warehouse/target/read-keys.js';
import { alterTypes } from '../../warehouse/target/widen-columns.js';
import type { Allocation, PublishJob } from '../load/current-load.js';
import type { RejectBudget } from '../load/reject-budget.js';
import type { Delivery, Move } from '../move/move.js';
import { assertUnreferenced } from './check-references.js';
import { assertMayReissue } from './reissue-keys.js';
import { createStandIn } from './stand-in.js';
import type { ForeseenEdit, NewRows, Removal, StandIn } from './target.js';

/** A dry run's table. It takes no lock, changes nothing, and adds a preview to the result. */
export class Rehearsal implements StandIn {
  readonly rehearses = true;
  private removal: Removal | undefined;
  private copy: string | undefined;
  private edit: ForeseenEdit | undefined;
  private firstInsert: NewRows | undefined;

  constructor(
    private readonly job: PublishJob,
    private readonly move: Move,
  ) {}

  async unlessRehearsing(): Promise<void> {}

  receive(): Promise<Delivery> {
    return this.move.deliver();
  }

  async remove(removal: Removal): Promise<number> {
    const { tx, plan } = this.job;
    await assertUnreferenced(tx, removal, { reuse: plan.spec.key.reuse, dryRun: true });
    this.removal = removal;
    return countOldRows(tx, removal);
  }

  firstKey(): Promise<bigint> {
    return foreseeFirstKey(this.job.tx, this.job.plan, this.removal);
  }

  async editable(): Promise<string> {
    const { tx, ref, plan, columns } = this.job;
    const lacking = [plan.key, ...columns].filter(
      ({ name }) => !plan.shape?.columns.some((column) => column.name === name),
    );
    if (this.copy) return this.copy;
    this.copy = await copyTable(tx, ref, plan.shape, lacking);
    await alterTypes(tx, this.copy, this.job.allocation.mapping.widths?.wider);
    return this.copy;
  }

  foresee(edit: ForeseenEdit): void {
    this.edit = edit;
  }

  hasKey(key: string): string {
    const { shape, key: column } = this.job.plan;
    if (!shape) return 'false';
    const held = `held.${identifier(column.name)}`;
    const stays = this.removal ? `and ${isOld(this.removal, held)} is not true` : '';
    return `exists (select from ${qualified(shape)} held where ${held} = ${key} ${stays})`;
  }

  async claimKeys(keys: KeySpan): Promise<Warning[]> {
    const { tx, plan } = this.job;
    const { shape: table, key, spec } = plan;
    // The facts that would go with the removed rows are still there.
    if (table && !this.removal) {
      await assertMayReissue(tx, { table, keyColumn: key.name, keys, reuse: spec.key.reuse });
    }
    return [];
  }

  async insert(rows: NewRows): Promise<void> {
    const { tx, plan } = this.job;
    this.firstInsert ??= rows;
    if (this.copy) await moveRows(tx, this.copy, plan.key.name, rows.columns, rows.query);
  }

  async confirmKeys(): Promise<void> {}

  checkpoint(): undefined {
    return undefined;
  }

  standIn(): StandIn {
    const standIn = new Rehearsal(this.job, this.move);
    standIn.removal = this.removal;
    return standIn;
  }

  changes(): ReturnType<StandIn['changes']> {
    return { removal: this.removal, inserted: this.firstInsert, copy: this.copy, edit: this.edit };
  }

  async record(found: LoadResult, _kind: LoadKind, budget: RejectBudget): Promise<LoadResult> {
    const { tx, ref, plan, allocation } = this.job;
    const rows = this.firstInsert;
    const rejects = await readRejects(tx, ref.loadId, { limit: 20 });
    const preview: Preview = {
      dialects: allocation.dialects,
      columns: columnsAsSpec(allocation),
      firstRows: rows ? await firstRowsOf(tx, rows.query, plan.key.name, rows.columns) : [],
      rejects: rejects.map((reject) => ({ ...rejectOf(reject), raw: excerpt(reject.raw) })),
      wouldFail: (
        (await budget.overrun(tx, ref.loadId)) ??
        refusalOfWarnings(plan.spec.failOnWarning, found.warningDetails ?? [])
      )?.toJSON(),
    };
    const result = { ...found, preview };
    await recordNoOp(tx, result);
    const { company } = this.job.context;
    company?.standIns.push(await createStandIn(this.job, this.changes()));
    return result;
  }
}

/** The key that the load's rows would begin at if it were published now. */
export async function foreseeFirstKey(
  db: Queryable,
  { shape, key, spec }: Plan,
  removal: Removal | undefined,
): Promise<bigint> {
  const highest = removal
    ? await highestKeptKey(db, removal)
    : shape && (await highestKey(db, shape, key.name));
  return firstKeyAfter(highest, BigInt(spec.key.start));
}

/** With a transform, a spec's `columns` describe its input. */
function columnsAsSpec({ mapping, transform }: Allocation): Preview['columns'] {
  const columns = transform
    ? [...transform.reading.columns, ...mapping.columns.filter(({ origin }) => origin)]
    : mapping.columns;
  return Object.fromEntries(
    columns.filter(({ hidden }) => !hidden).map((column) => [column.name, asSpec(column)]),
  );
}

function asSpec({ from, type, origin, own }: MappedColumn): Preview['columns'][string] {
  if (origin && origin !== 'ordinal') return { origin };
  return { from: isGiven(own) ? undefined : from, ...own, type: canonicalType(type) && type };
}
