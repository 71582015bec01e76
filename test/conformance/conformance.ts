import { describe, expect, onTestFinished, test } from 'vitest';
import { traceKey } from '../../steps/audit/trace.js';
import { openDatabase } from '../../warehouse/database.js';
import { heldAt } from '../integration/faults/races.js';
import { resultOf } from '../support/outcome.js';

export interface Row {
  n: number;
  memo: string | null;
}

export interface Case {
  name: string;
  /** Stores the rows, and returns the spec's `source` for them. */
  store(rows: Row[]): Promise<unknown> | unknown;
  /** Stores input that cannot be read. Returns its source, and how the error must name it. */
  storeBroken(
    rows: Row[],
  ): Promise<{ source: unknown; named: string }> | { source: unknown; named: string };
  /** Whether a small `partitionBytes` gives several partitions. */
  splits: boolean;
}

const memos = ['plain', 'a,b;"c"', 'two\nlines', null, '\\.', 'żółć €\t', '007'];
const rows: Row[] = Array.from({ length: 60 }, (_, at) => ({ n: at + 1, memo: memos[at % 7] }));

/** What every format and every source must do. */
export function conformance(loader, cases: Case[]) {
  const loaded = (table) =>
    loader.db.query(`select sk::int, n::int, memo from ${table} order by sk`);
  const keyed = (given) => given.map((row, at) => ({ sk: at + 1, ...row }));

  describe.each(cases)('$name', ({ store, storeBroken, splits }) => {
    test('count agrees with stage, and a retry changes nothing', async () => {
      const spec = { source: await store(rows), table: 't' };
      const { handle, gate } = await heldAt(loader, spec, 'stage.beforeCommit');
      await loader.db.query(`select pg_terminate_backend(pid) from pg_stat_activity
        where datname = current_database() and state = 'idle in transaction'`);
      gate.release();
      expect((await resultOf(handle)).rows).toMatchObject({ read: 60, inserted: 60 });
      expect(loader.probes.partitions('stage.started')).toEqual([0, 0]);
      expect(await loaded('t')).toEqual(keyed(rows));
      expect(await loader.db.stagingTables()).toEqual([]);
    });

    test('partition size changes no key, with a reject, a dry run and a trace', async () => {
      await loader.db.query('create table t (sk int primary key, n smallint, memo text)');
      const given = rows.with(40, { n: 99_999, memo: 'too large' });
      const spec = { source: await store(given), table: 't', maxRejects: 1 };
      const [{ preview }, result] = await Promise.all([
        loader.load({ ...spec, dryRun: true, reload: true }),
        loader.load({ ...spec, partitionBytes: 400 }),
      ]);
      expect(preview.rejects).toMatchObject([{ row: 41, column: 'n' }]);
      expect(result.partitions > 1).toBe(splits);
      expect(await loaded('t')).toEqual(keyed(given.toSpliced(40, 1)));
      const db = openDatabase(loader.db.url);
      onTestFinished(() => db.close());
      expect(await traceKey(db, { table: 't' }, 50n)).toMatchObject({ row: 51 });
    });

    test('attached partitions have the same rows and keys', async () => {
      const result = await loader.load({
        source: await store(rows),
        table: 't',
        columns: { day: { value: '2031-03-30', type: 'date' } },
        partitionBy: { column: 'day', per: 'month' },
        partitionBytes: 400,
        parallelism: 1,
      });
      expect(loader.probes.seen('publish.attached').length > 0).toBe(splits);
      expect(result.partitionsCreated).toMatchObject([{ name: 'public.t_2031_03' }]);
      expect(await loaded('t')).toEqual(keyed(rows));
      expect(await loader.db.stagingTables()).toEqual([]);
    });

    test('bad input is named', async () => {
      const { source, named } = await storeBroken(rows);
      const { code, message } = await loader.failure({ source, table: 't' });
      expect(code).toMatch(/^(BAD_FILE|BAD_ROW|SOURCE_UNREADABLE|INVALID_SPEC)$/);
      expect(message).toContain(named);
      expect(await loader.db.exists('t')).toBe(false);
    });
  });
}
