import { expect, test } from 'vitest';
import { traceKey } from '../../steps/audit/trace.js';
import { openDatabase } from '../../warehouse/database.js';
import { useSteps } from '../support/steps.js';

const loader = useSteps();
const source = (lines) => loader.write('a.csv', `${lines.replaceAll(' / ', '\n')}\n`);
const contents = async (columns) =>
  (await loader.db.rows(`select sk, ${columns} from t order by sk`))
    .map((row) => row.join(':'))
    .join(' ');
const reject = { onViolation: 'reject', maxRejects: 100 };

/** Checks that a dry run, a failing load and a rejecting one all find these lines. */
async function expectOffenders(spec, lines) {
  const { preview, lastKey } = await loader.load({ ...spec, maxRejects: 100, dryRun: true });
  expect(preview.rejects.map(({ line }) => line)).toEqual(lines);
  const error = await loader.failure({ ...spec, maxRejects: 100 });
  expect(error).toMatchObject({ code: 'CONSTRAINT_VIOLATION', file: spec.source, line: lines[0] });
  expect(preview.wouldFail).toMatchObject({ problem: error.problem, line: lines[0] });
  const result = await loader.load({ ...spec, ...reject });
  const sql = `select (record->>'line')::int from gapfree.rejects where load_id = $1 order by ordinal`;
  expect((await loader.db.rows(sql, [result.loadId])).flat()).toEqual(lines);
  expect([result.rows.rejected, result.lastKey]).toEqual([lines.length, lastKey]);
}

const table = (more) => `create table t (sk int primary key, a int, b text${more})`;
const parent = `create table p (a int, b text, unique (a, b)); insert into p values (1, 'x');`;

test.each([
  ['a check', table(', check (a > 0)'), '1,x / 0,y / ,z / -1,w', [3, 5], '1:1:x 2::z'],
  [
    'a check on a default and a generated column',
    table(', n serial, d int default 5, g int generated always as (a * d) stored check (g < 10)'),
    '2,x / 1,y',
    [2],
    '1:1:y',
  ],
  [
    'a deferred foreign key',
    parent + table(', foreign key (a, b) references p (a, b) initially deferred'),
    '1,y / 1,x / 2,',
    [2],
    '1:1:x 2:2:',
  ],
  [
    'MATCH FULL',
    parent + table(', foreign key (a, b) references p (a, b) match full'),
    '1,x / 2, / 3,x',
    [3, 4],
    '1:1:x',
  ],
  [
    'a foreign key to the table itself',
    `create table t (sk int, a text unique check (a <> 'bad'), b text references t (a))`,
    'kid,mum / mum, / c,bad / bad, / d,c / e,d / f,nobody',
    [4, 5, 6, 7, 8],
    '1:kid:mum 2:mum:',
  ],
  [
    'a partial index on an expression',
    `${table('')}; create unique index on t (lower(b)) where a > 0; insert into t values (1, 1, 'x')`,
    '2,X / 0,x / 3,y / 4,Y / 5, / 6,',
    [2, 5],
    '1:1:x 2:0:x 3:3:y 4:5: 5:6:',
  ],
  [
    'NULLS NOT DISTINCT',
    `${table(', unique nulls not distinct (a, b)')}; insert into t values (1, 1, null)`,
    '1, / 2, / 2,',
    [2, 4],
    '1:1: 2:2:',
  ],
  [
    'several constraints, where a rejected row is no first',
    table(', unique (a), unique (b), check (a > 0)'),
    '0,x / 1,x / 1,y / 2,y / 3,y',
    [2, 4, 6],
    '1:1:x 2:2:y',
  ],
  [
    'partitions and their own constraints',
    `create table t (sk int, a int, b text) partition by range (a);
     create table t1 partition of t (check (b <> 'no'), unique (b)) for values from (0) to (10);
     create table t2 partition of t for values from (10) to (20)`,
    '1,x / 20,x / 2,no / 11,no / 12,x / 3,x / ,y',
    [3, 4, 7, 8],
    '1:1:x 2:11:no 3:12:x',
  ],
])('finds the rows that break %s', async (_, ddl, rows, lines, left) => {
  await loader.db.query(ddl);
  await expectOffenders({ source: source(`a,b / ${rows}`), table: 't' }, lines);
  expect(await contents('a, b')).toBe(left);
});

test('after an early publish, offenders keep their lines beside other bad rows, and keys their origins', async () => {
  await loader.db.query(table(', unique (a) initially deferred'));
  const rows = Array.from({ length: 40 }, (_, at) => `${{ 3: 'oops', 30: 7 }[at] ?? at},text`);
  const file = source(`a,b / ${rows.join(' / ')}`);
  const spec = { source: file, table: 't', partitionBytes: 100, parallelism: 1, maxRejects: 1 };
  const error = await loader.failure(spec);
  expect(error).toMatchObject({ code: 'CONSTRAINT_VIOLATION', line: 32, column: 'a' });
  expect(error.problem).toContain('an earlier row of this load has (a)=(7)');
  expect((await loader.failure({ ...spec, onViolation: 'reject' })).code).toBe('TOO_MANY_REJECTS');
  expect((await loader.load({ ...spec, ...reject })).lastKey).toBe('38');
  const db = openDatabase(loader.db.url);
  expect((await traceKey(db, { table: 't' }, 30n).finally(() => db.close())).row).toBe(32);
});

test('a window that follows its rows does not advise rejecting them', async () => {
  await loader.db.query(table(', check (a > 0)'));
  const byGroup = { table: 't', mode: 'replace', replace: { by: 'b' } };
  const error = await loader.failure({ source: source('a,b / 1,x / 0,x'), ...byGroup });
  expect(error).toMatchObject({ code: 'CONSTRAINT_VIOLATION', line: 3 });
  expect(error.message).not.toContain('onViolation');
});

test('rows that a replace removes hold no value', async () => {
  await loader.db.query(`${table(', unique (b)')}; insert into t values (1, 0, 'x')`);
  await expectOffenders({ source: source('a,b / 1,x / 2,x'), table: 't', mode: 'replace' }, [3]);
  expect(await contents('a, b')).toBe('1:1:x');
});

test('rows outside a window keep their values, and those inside it give them up', async () => {
  await loader.db.query(`${table(', unique (b)')}; insert into t values (1, 0, 'x'), (2, 5, 'y')`);
  const replace = { column: 'a', from: 5, to: 9 };
  const file = source('a,b / 5,x / 6,y / 7,y / 8,z');
  await expectOffenders({ source: file, table: 't', mode: 'replace', replace }, [2, 4]);
  expect(await contents('a, b')).toBe('1:0:x 2:6:y 3:8:z');
});

test.each([
  ['dimension', { dimension: { naturalKey: 'a' } }],
  ['merge', { merge: { naturalKey: 'a' } }],
])('a %s judges an update with the columns that it leaves alone', async (mode, more) => {
  await loader.db.query(`${table(', n int, most int default 5, unique (a), unique (b), check (n <= most)')};
      insert into t values (1, 1, 'x', 0, 9), (2, 2, 'y', 0, 1), (3, 3, 'z', 0, 1)`);
  // The fifth line would give up "y", but is rejected.
  const file = source('a,b,n / 4,x,0 / 1,x,8 / 5,v,8 / 2,w,2 / 3,z,0 / 6,y,0 / 7,u,1');
  await expectOffenders({ source: file, table: 't', mode, ...more }, [2, 4, 5, 7]);
  expect(await contents('a, b, n')).toBe('1:1:x:8 2:2:y:0 3:3:z:0 4:7:u:1');
});

test('a merge judges neither a delete nor an older row, and a deleted row frees its value', async () => {
  await loader.db.query(`${table(', n int, unique (a), unique (b), check (b is not null and length(b) = 1)')};
    insert into t values (1, 1, 'x', 5), (2, 2, 'y', 5)`);
  const merge = { naturalKey: 'a', latestBy: 'n', deletedWhen: { op: 'D' } };
  const file = source('a,b,n,op / 1,,6,D / 2,old,4,U / 3,x,1,I / 4,z,1,I / 4,bad,2,U');
  await expectOffenders({ source: file, table: 't', mode: 'merge', merge }, [6]);
  expect(await contents('a, b')).toBe('2:2:y 3:3:x 4:4:z');
});

test('a version does not clash with the one that it ends, and only the bad change of a member goes', async () => {
  const dimension = { naturalKey: 'a', history: ['n'], effectiveAt: { column: 'day' } };
  const spec = { table: 't', mode: 'dimension', key: 'sk', dimension };
  await loader.load({ ...spec, source: source('a,n,day / 1,1,2020-01-01') });
  await loader.db.query('alter table t add check (n > 0)');
  const file = source('a,n,day / 1,2,2020-02-01 / 1,0,2020-03-01 / 1,3,2020-04-01');
  await expectOffenders({ ...spec, source: file }, [3]);
  expect(await contents('n')).toBe('1:1 2:2 3:3');
});

test('a row is not blamed for a partition or a member that the load would add', async () => {
  await loader.db.query(`create table d (sk int primary key, code text unique);
    create table t (sk int, a int check (a > 0), day date, d_sk int references d) partition by range (day)`);
  const spec = {
    source: source('a,day,code / 1,2020-01-01,x / 0,2020-01-02,x / 2,2020-02-01,y'),
    table: 't',
    partitionBy: { column: 'day', per: 'month' },
    lookups: [{ column: 'd_sk', dimension: 'd', match: { code: 'code' }, onMissing: 'infer' }],
  };
  await expectOffenders(spec, [3]);
  expect(await contents('a, d_sk')).toBe('1:1:1 2:2:2');
});

test('a widened column is judged with its new type', async () => {
  await loader.db.query(`create table t (sk int, a int check (a > 0), b int unique);
    insert into t values (1, 1, 7)`);
  const file = source('a,b / 0.4,7.4 / -0.4,8 / 1,7');
  await expectOffenders({ source: file, table: 't', widen: true }, [3, 4]);
});

test('no row is blamed where a trigger may have changed it', async () => {
  await loader.db.query(`${table(', check (a > 0)')};
    create function flip() returns trigger language plpgsql as $$ begin new.a = -new.a; return new; end $$;
    create trigger flip before insert on t for each row execute function flip()`);
  const error = await loader.failure({ source: source('a,b / -1,x / 1,y'), table: 't', ...reject });
  expect([error.code, error.line]).toEqual(['CONSTRAINT_VIOLATION', undefined]);
});
