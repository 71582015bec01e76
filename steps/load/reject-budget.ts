import type { GapfreeError } from '../../core/errors.js';
import { sum } from '../../core/keys.js';
import { limits } from '../../core/limits.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import { errorOfReject, tooManyRejects } from '../../core/rejects.js';
import { allowed } from '../../core/spec-fields.js';
import { followsRows } from '../../core/window-spec.js';
import type { Receipt } from '../../warehouse/ledger/receipts.js';
import { readRejects } from '../../warehouse/ledger/rejects.js';
import type { Queryable } from '../../warehouse/session.js';
import type { AllocatedLoad } from './current-load.js';

/** How many bad rows a load may set aside, and how many it has. A dry run counts on past the limit. */
export class RejectBudget {
  private readonly allowed: number;
  private readonly enforced: boolean;
  private readonly needsEveryRow: boolean;
  private used: number;
  private refused: GapfreeError | undefined;

  /** Whether a bad row can be anything but the end of the load. Known before any row is counted. */
  static tolerates({ maxRejects, dryRun }: ParsedSpec): boolean {
    return maxRejects !== 0 || dryRun;
  }

  /** What allocate freezes, since `maxRejects` may be a share of the records. */
  static allowance({ maxRejects, replace }: ParsedSpec, records: number): number {
    return followsRows(replace) ? 0 : allowed(maxRejects, records);
  }

  constructor({ plan, allocation }: AllocatedLoad, receipts: readonly Receipt[]) {
    this.allowed = allocation.rejectsAllowed;
    this.needsEveryRow = followsRows(plan.spec.replace);
    this.enforced = !plan.spec.dryRun;
    this.used = sum(receipts.map(({ rejected }) => rejected));
  }

  get spent(): number {
    return this.used;
  }

  /** How many rejects of one partition, or of one check in publish, the ledger keeps. */
  get kept(): number {
    return this.enforced ? Infinity : limits.previewRejects;
  }

  admits(more: number): boolean {
    return !this.enforced || this.used + more <= this.allowed;
  }

  /** The error for rows that it does not admit, of which `example` is one. */
  refusal(example: GapfreeError): GapfreeError {
    if (!this.needsEveryRow) return tooManyRejects(this.allowed, example);
    const why =
      'With replace.per or replace.by the rows say what is replaced, so maxRejects sets none aside.';
    return example.with({ remedy: [example.parts.remedy, why].filter(Boolean).join('\n') });
  }

  spend(rows: number): void {
    this.used += rows;
  }

  /** For a fault that no allowance covers. A dry run goes on, and tells of the first such error. */
  refuse(error: GapfreeError): void {
    if (this.enforced) throw error;
    if (this.used <= this.allowed) this.refused ??= error;
  }

  /** Returns a function that takes back what is spent from here on. */
  checkpoint(): () => void {
    const { used } = this;
    return () => {
      this.used = used;
    };
  }

  /** What a real load fails with, if it has spent too much. */
  async overrun(db: Queryable, loadId: string): Promise<GapfreeError | undefined> {
    if (this.refused || this.used <= this.allowed) return this.refused;
    const [first] = await readRejects(db, loadId, { limit: 1 });
    return this.refusal(errorOfReject(first));
  }

  /** Partitions are staged at the same time, so only publish knows the load's total. */
  async assertNoOverrun(db: Queryable, loadId: string): Promise<void> {
    const overrun = this.enforced && (await this.overrun(db, loadId));
    if (overrun) throw overrun;
  }
}
