import { describe, expect, test } from 'vitest';
import { useSteps } from '../support/steps.js';

const loader = useSteps();
const { load, failure } = loader;

let files = 0;
/** ` / ` separates lines. */
const csv = (lines) => loader.write(`${files++}.csv`, `${lines}\n`.replaceAll(' / ', '\n'));
const towns = () => loader.db.value("select string_agg(town, ' ' order by sk) from towns");
const changes = { naturalKey: 'id', deletedWhen: { op: 'D' } };

describe.each([
  ['merge', { latestBy: 'at' }, '', 'true'],
  [
    'dimension',
    { history: 'all', effectiveAt: { column: 'at' }, onLate: 'splice' },
    ', valid_from timestamptz, valid_to timestamptz, is_current boolean',
    'is_current',
  ],
])('in a %s', (mode, settings, validity, current) => {
  const feed = (lines, onMissing = 'fail', more = {}) => ({
    source: csv(lines),
    table: 't',
    mode,
    [mode]: { ...changes, ...settings },
    lookups: [{ column: 'town_sk', dimension: 'towns', match: { town: 'town' }, onMissing }],
    ...more,
  });
  const members = () =>
    loader.db.value(
      `select string_agg(id || ':' || town_sk, ' ' order by id) from t where ${current}`,
    );
  async function setUp() {
    await load({ source: csv('town,size / Oslo,7 / Riga,6'), table: 'towns' });
    await loader.db.query(`create table t (sk bigint primary key, id int, at date, v text not null,
      town_sk bigint not null references towns${validity})`);
    const rows = [1, 2, 3].map((id) => `${id},2031-01-01,I,a,Oslo`);
    await load(feed(`id,at,op,v,town / ${rows.join(' / ')}`));
  }

  test.each(['fail', 'reject', 'null', 'unknown', 'infer'])(
    'a row that deletes is not looked up, with onMissing: %s',
    async (onMissing) => {
      await setUp();
      const lines =
        'id,at,op,v,town / 1,2031-01-02,D,, / 2,2031-01-02,D,,Atlantis / 3,2031-01-02,U,b,Riga';
      for (const dryRun of [true, false]) {
        expect(await load(feed(lines, onMissing, { dryRun }))).toMatchObject({
          rows: { deleted: 2, rejected: 0 },
          lookups: [{ matched: 1, missing: 0, inferred: 0 }],
        });
      }
      expect([await members(), await towns()]).toEqual(['3:2', 'Oslo Riga']);
    },
  );

  test('the other rows are still judged', async () => {
    await setUp();
    const lines = 'id,at,op,v,town / 1,2031-01-02,D,,Mu / 2,2031-01-02,U,b,Mu / 3,2031-01-02,U,b,';
    expect(await failure(feed(lines))).toMatchObject({ code: 'MISSING_MEMBER', line: 3 });
    const { rows } = await load(feed(lines, 'reject', { maxRejects: 2 }));
    expect(rows).toMatchObject({ deleted: 1, rejected: 2 });
    expect(await members()).toBe('2:1 3:1');
  });

  test('a source may lack all other columns only if every row deletes', async () => {
    await setUp();
    for (const dryRun of [true, false]) {
      const { rows } = await load(feed('id,at,op / 1,2031-01-02,D', 'fail', { dryRun }));
      expect(rows.deleted).toBe(1);
    }
    const noTown = await failure(feed('id,at,op,v / 2,2031-01-03,D, / 3,2031-01-03,U,b'));
    expect(noTown).toMatchObject({ code: 'COLUMN_MISMATCH', line: 3 });
    expect(noTown.message).toContain('lacks "town"');
    const noValue = await failure(feed('id,at,op,town / 4,2031-01-03,I,Oslo'));
    expect(noValue.message).toMatch(/NOT NULL.*"v"/);
    expect(await members()).toBe('2:1 3:1');
  });

  test('a row that deletes is looked up for its natural key', async () => {
    await setUp();
    const byTown = {
      table: 'u',
      [mode]: { ...changes, ...settings, naturalKey: ['id', 'town_sk'] },
    };
    await load(feed('id,at,op,town / 1,2031-01-01,I,Oslo / 1,2031-01-01,I,Riga', 'fail', byTown));
    await load(feed('id,at,op,town / 1,2031-01-02,D,Oslo', 'fail', byTown));
    expect(await loader.db.rows(`select town from u where ${current}`)).toEqual([['Riga']]);
  });
});
