import type { ErrorCode } from '../../core/errors.js';
import type { PlanRef } from '../../core/steps.js';
import type { Session } from '../session.js';
import { scratch } from './scratch.js';

/** Why a staged row is bad. */
export interface Fault {
  ordinal: number;
  reason: string;
  column: string | null;
  code?: ErrorCode;
}

const faultsPerFetch = 1000;

/** The first faults of a table that has the columns `ordinal`, `reason` and `column_name`. */
export function firstFaults(table: string, most: number, code: ErrorCode = 'BAD_ROW'): string {
  return `select ordinal::float8, reason, column_name as "column", '${code}'::text as code from ${table}
    ${most === Infinity ? '' : `order by ordinal limit ${most}`}`;
}

/** The faults that all the checks of one publish have found, until their records are read. */
export class PendingRejects {
  private table: string | undefined;

  constructor(
    private readonly tx: Session,
    private readonly ref: PlanRef,
  ) {}

  /** `faults` is a query from `firstFaults`. */
  async add(faults: string): Promise<void> {
    if (this.table) {
      await this.tx.execute(`insert into ${this.table} ${faults}`);
      return;
    }
    this.table = (await scratch(this.tx, this.ref, faults)).table;
    await this.tx.execute(`create index on ${this.table} (ordinal)`);
  }

  /** Returns what to call after a rollback to this point. */
  checkpoint(): () => void {
    const { table } = this;
    return () => {
      this.table = table;
    };
  }

  async copy(): Promise<PendingRejects> {
    const copy = new PendingRejects(this.tx, this.ref);
    if (this.table) await copy.add(`select * from ${this.table}`);
    return copy;
  }

  async hasBetween([from, to]: [number, number]): Promise<boolean> {
    if (!this.table) return false;
    const sql = `select from ${this.table} where ordinal >= $1 and ordinal < $2 limit 1`;
    return (await this.tx.query(sql, [from, to])).length > 0;
  }

  async *inOrder(): AsyncGenerator<Fault> {
    const { tx, table } = this;
    if (!table) return;
    await tx.execute(`declare faults no scroll cursor for select * from ${table} order by ordinal`);
    for (;;) {
      const faults = await tx.query<Fault>(`fetch ${faultsPerFetch} from faults`);
      yield* faults;
      if (faults.length < faultsPerFetch) break;
    }
    await tx.execute('close faults');
  }
}
