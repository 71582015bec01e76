import type { CursorPlan } from '../../core/cursor.js';
import type { Point } from '../../core/cursor-values.js';
import { type PlanRef, StalePlan } from '../../core/steps.js';
import { serverErrorOf } from '../database-errors.js';
import type { Session } from '../session.js';
import { literal, raiseMemory } from '../sql.js';
import { newStagingName, stagingTable } from './staging-table.js';

/** A row of a query's result. Its digests are in hex. */
export interface DigestedRow {
  /** Its place in the result, from 0. */
  row: number;
  /** Undefined for NULL and the like, which every load reads again. */
  point: Point | undefined;
  /** Over the columns that the loaded rows are known by. */
  known: string;
  /** Over those that they will be known by. */
  digest: string;
}

/** The rows that a cursor had loaded as of one revision, from a point on. */
export interface LoadedRows {
  set: string;
  revision: string;
  from: Point | undefined;
}

const rowsPerFetch = 50_000;

/** The digests of a query's rows, held against those of the rows that were loaded. Lasts one transaction. */
export class DigestSieve {
  private constructor(
    private readonly tx: Session,
    private readonly ref: PlanRef,
    private readonly read: string,
    private readonly loaded: string,
  ) {}

  static async fill(
    tx: Session,
    ref: PlanRef,
    rows: AsyncIterable<DigestedRow[]>,
    loaded: LoadedRows | undefined,
  ): Promise<DigestSieve> {
    const read = stagingTable(newStagingName(ref, 'query'));
    await tx.execute(`${raiseMemory('work_mem', '64MB')}; set local enable_nestloop = off;
      create unlogged table ${read} (n bigint, point numeric, known bytea, digest bytea)
        with (autovacuum_enabled = off)`);
    async function* lines(): AsyncIterable<Buffer> {
      const line = ({ row, point, known, digest }: DigestedRow): string =>
        `${row},${point ?? 'Infinity'},\\x${known},\\x${digest}\n`;
      for await (const batch of rows) yield Buffer.from(batch.map(line).join(''));
    }
    await tx.copyIn(`copy ${read} from stdin (format csv)`, lines());
    return new DigestSieve(tx, ref, read, entriesOf(loaded));
  }

  /** Rows are told apart only by their number, so of equal ones the first count as loaded. */
  private get sorted(): string {
    return `select n, point, row_number() over (partition by known order by n) <= coalesce(copies, 0) as loaded
      from ${this.read}
      left join (select digest as known, max(copies) as copies from (${this.loaded}) l group by 1) l using (known)`;
  }

  /** The places of the rows that have been loaded. */
  async *loadedRows(): AsyncIterable<number[]> {
    await this.tx.execute(
      `declare loaded no scroll cursor for select n::float8 from (${this.sorted}) s where loaded`,
    );
    for (;;) {
      const rows = await this.tx.query<{ n: number }>(`fetch ${rowsPerFetch} from loaded`);
      if (rows.length === 0) return;
      yield rows.map(({ n }) => n);
    }
  }

  async hasRepeats(): Promise<boolean> {
    const repeats = `select from ${this.read} group by digest having count(*) > 1 limit 1`;
    return (await this.tx.execute(repeats)) > 0;
  }

  /** New rows that have the cursor value of a loaded row which is gone, and so may be that row. */
  async countLookalikes(): Promise<number> {
    const [{ count }] = await this.tx.query<{ count: number }>(
      `select count(*)::float8 from (${this.sorted}) s where not loaded and point in (
         select point from (${this.loaded}) l
         where point < 'Infinity' and not exists (select from ${this.read} r where r.known = l.digest))`,
    );
    return count;
  }

  /** Keeps the digests from a point on for publish, apart from those that their set has already. */
  async keep(from: Point | undefined, sameSet: boolean): Promise<CursorPlan['newDigests']> {
    const table = newStagingName(this.ref, 'query');
    const rows = await this.tx.execute(
      `create unlogged table ${stagingTable(table)} with (autovacuum_enabled = off) as
       select * from (
         select max(point) as point, digest, count(*) as copies from ${this.read}
         where ${atOrAbove(from)} group by digest) r
       where not exists (
         select from (${sameSet ? this.loaded : entriesOf(undefined)}) l
         where (l.point, l.digest) = (r.point, r.digest) and l.copies >= r.copies)`,
    );
    return rows > 0 ? { table, rows } : undefined;
  }
}

function atOrAbove(from: Point | undefined): string {
  return from === undefined ? 'true' : `point >= ${from}`;
}

function entriesOf(loaded: LoadedRows | undefined): string {
  const condition =
    loaded &&
    `digest_set = ${literal(loaded.set)} and revision <= ${literal(loaded.revision)}
     and ${atOrAbove(loaded.from)}`;
  return `select point, digest, copies from gapfree.cursor_digests where ${condition ?? 'false'}`;
}

/** Moves what `keep` has kept into the ledger. */
export async function recordDigests(
  tx: Session,
  { table, rows }: NonNullable<CursorPlan['newDigests']>,
  { set, revision }: Omit<LoadedRows, 'from'>,
): Promise<void> {
  const recorded = await tx
    .execute(
      `insert into gapfree.cursor_digests (digest_set, point, digest, revision, copies)
       select $1, point, digest, $2, copies from ${stagingTable(table)} order by point, digest`,
      [set, revision],
    )
    .catch((error: unknown) =>
      serverErrorOf(error)?.code === '42P01' ? 0 : Promise.reject(error),
    );
  if (recorded !== rows) {
    throw new StalePlan("The cursor's digests are gone from staging, as after a crash.");
  }
}
