import { utimesSync } from 'node:fs';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { resolveSpec } from '../../cli/load/resolve-spec.js';
import { resultText } from '../../cli/output/format.js';
import { parseSpec } from '../../core/parse-spec.js';
import { traceKey } from '../../steps/audit/trace.js';
import { undoLoad } from '../../steps/audit/undo.js';
import { verifyTable } from '../../steps/audit/verify.js';
import { openDatabase } from '../../warehouse/database.js';
import { updateMatches } from '../../warehouse/merge/apply.js';
import { merge as soakKind } from '../soak/kinds/merge.js';
import { Random } from '../soak/random.js';
import { useSteps } from '../support/steps.js';

vi.mock('../../warehouse/merge/apply.js', { spy: true });

const reversed = {
  columns: { id: 'integer' },
  async *rows(rows) {
    const held = [];
    for await (const row of rows) held.unshift(row);
    yield* held;
  },
};
const loader = useSteps({ transforms: { reversed } });
const { load, failure } = loader;
let ledger: ReturnType<typeof openDatabase>;
beforeAll(() => {
  ledger = openDatabase(loader.db.url);
});
afterAll(() => ledger.close());

let files = 0;
/** ` / ` separates lines. */
const csv = (lines, name = `${files++}.csv`) =>
  loader.write(name, `${lines}\n`.replaceAll(' / ', '\n'));
const spec = (lines, merge = {}, more = {}) => ({
  source: csv(lines),
  table: 't',
  mode: 'merge',
  merge: { naturalKey: 'id', ...merge },
  ...more,
});
const feed = (lines, merge = {}, more = {}) =>
  spec(
    `id,v,at,op / ${lines}`,
    { latestBy: 'at', deletedWhen: { op: 'D' }, ...merge },
    { exclude: ['op'], ...more },
  );
const rows = async (columns = 'sk, id, v') =>
  (await loader.db.rows(`select ${columns} from t order by sk`)).map((row) =>
    row.map(String).join(' '),
  );
const sql = (text) => loader.db.query(text);
const codes = ({ warningDetails }) => warningDetails.map(({ code }) => code);
const verify = () => verifyTable(ledger, { table: 't' });
const whole = { onAbsent: 'delete' };

test('inserts, updates and deletes, as its dry run foretold, and the audits follow', async () => {
  const first = feed('1,a,1,I / 2,b,1,I / 3,c,1,I');
  expect((await load({ ...first, dryRun: true })).rows.inserted).toBe(3);
  await load(first);
  await expect(sql('insert into t (sk, id) values (9, 1)')).rejects.toThrow('unique');
  const untouched = await loader.db.value('select xmin::text from t where id = 1');

  const changes = feed('1,a,1,U / 5,e,2,I / 2,B,2,U / 3,,2,D / 7,,2,D / 4,d,2,I');
  const dry = await load({ ...changes, dryRun: true });
  expect(await rows()).toEqual(['1 1 a', '2 2 b', '3 3 c']);
  const result = await load(changes);
  const counts = { read: 6, inserted: 2, updated: 1, deleted: 1, unchanged: 2, rejected: 0 };
  for (const each of [dry, result])
    expect(each).toMatchObject({ rows: counts, rowsRemoved: 1, firstKey: '4', warnings: [] });
  expect(await rows()).toEqual(['1 1 a', '2 2 B', '4 5 e', '5 4 d']);
  expect(await loader.db.value('select xmin::text from t where id = 1')).toBe(untouched);
  expect(resultText(result)).toContain('Rows: 1 updated, 1 deleted, 2 unchanged.\nKeys');

  expect(await verify()).toMatchObject({ ok: true, gaps: [{ cause: 'removed', keys: '1' }] });
  expect(await traceKey(ledger, { table: 't' }, 5n)).toMatchObject({
    file: changes.source,
    row: 6,
  });
  expect(await traceKey(ledger, { table: 't' }, 3n)).toMatchObject({ present: false });
  await expect(undoLoad(ledger, result.loadId)).rejects.toMatchObject({ code: 'CANNOT_UNDO' });
});

test('a deleted top key is given out again with a warning, and then is no explained hole', async () => {
  await sql(
    `create table t (sk bigint primary key, id int, v text, at int); insert into t values (1, 1), (2, 2)`,
  );
  await load(feed('2,,2,D'));
  expect(codes(await load(feed('3,c,2,I / 4,d,2,I')))).toEqual(['KEYS_REISSUED']);
  expect(codes(await load(feed('5,e,2,I')))).toEqual([]);
  await sql('delete from t where sk = 2');
  expect(await verify()).toMatchObject({ ok: false, gaps: [{ cause: 'deleted' }] });
});

test('tombstones outlast a rename and an emptying merge, but not a truncate or a replace', async () => {
  const [early, late] = ['2031-01-01T10:00Z', '2031-01-01T13:00+02:00'];
  const again = async () => (await load(feed(`1,a,${early},I`))).rows.inserted;
  await again();
  await load(feed(`1,,${late},D`));
  expect(await again()).toBe(0);
  await sql('alter table t alter id type numeric(5,2); alter table t rename at to seen');
  const renamed = spec(`id,v,seen / 1.0,a,${early} / 2,b,${early}`, { latestBy: 'seen' });
  expect((await load(renamed)).rows.inserted).toBe(1);
  await sql('truncate t; alter table t rename seen to at');
  expect(await again()).toBe(1);
  await load(feed(`1,,${late},D`));
  await load({ source: csv(`id,v,at / 2,b,${early}`), table: 't', mode: 'replace' });
  expect(await again()).toBe(1);
});

test('tombstones go when an append follows a truncate, and stay when it follows an emptying merge', async () => {
  const append = (id) => load({ source: csv(`id,v,at / ${id},b,1`), table: 't' });
  const again = async () => (await load(feed('1,a,1,I'))).rows.inserted;
  await load(feed('1,a,1,I / 2,b,1,I'));
  await load(feed('1,,5,D'));
  await sql('truncate t');
  await append(3);
  expect(await again()).toBe(1);

  await load(feed('1,,5,D / 3,,5,D'));
  await append(4);
  expect(await again()).toBe(0);
  await sql('truncate t');
  await append(5);
  expect(await again()).toBe(1);
});

test('duplicates and ambiguous matches are named', async () => {
  const twice = 'id,v / 1,a / 1,a / 1,b';
  expect(await failure(spec(twice))).toMatchObject({ code: 'DUPLICATE_MEMBER', line: 4 });
  await load(spec(twice, { onDuplicate: 'first' }));
  expect(await rows()).toEqual(['1 1 a']);
  await sql(`drop index t_id_idx; insert into t values (2, 1, 'b')`);
  expect((await failure(spec('id,v / 1,a'))).message).toContain(
    'several rows for the natural key (1)',
  );
  expect((await failure(spec('id,v / 3,a', { latestBy: 'v' }))).message).toContain('is text');
});

test('a source may lack columns, and a delete its values', async () => {
  await sql(`create table t (sk bigint primary key, id int, v text not null, w text not null);
    insert into t values (1, 1, 'a', 'x'), (2, 2, 'b', 'y'), (3, 3, 'c', 'z')`);
  const partial = spec('id,v,gone / 1,A, / 2,,Y / 3,,', { deletedWhen: { gone: true } });
  expect(await failure(partial)).toMatchObject({ line: 4, column: 'v' });
  expect((await load({ ...partial, maxRejects: 1 })).rows).toMatchObject({
    rejected: 1,
    unchanged: 0,
  });
  expect(await rows('id, v, w')).toEqual(['1 A x', '3 c z']);
  expect((await failure(spec('id,v / 9,n'))).message).toMatch(/would add 1 row.*"w"/);
});

test('conditions compare as the column does', async () => {
  await sql('create table t (sk bigint primary key, id int, n int, at timestamptz, v text)');
  const source = `id,n,at,v / 1,9,2031-01-01T00:30Z,it's / 2,10,2030-12-31T23:30Z,b / 3,,,`;
  const kept = (deletedWhen) => spec(source, { deletedWhen }, { dryRun: true });
  for (const [condition, ids] of [
    [{ n: { min: 10 } }, '1,3'],
    [{ n: { not: '09' } }, '1'],
    [{ at: { max: '2031-01-01' } }, '1,3'],
    [{ v: ["it's", null], id: { max: 2 } }, '2,3'],
  ]) {
    expect(String((await load(kept(condition))).preview.firstRows.map(({ id }) => id))).toBe(ids);
  }
  expect((await failure(kept({ n: '1; drop' }))).message).toContain('not a valid integer');
});

test('onAbsent deletes only what a complete source lacks', async () => {
  await load(spec('id,v / 1,a / 2,b / 3,c / 4,d', whole));
  expect((await failure(spec('id,v / 1,a', whole))).code).toBe('TOO_MANY_DELETED');
  expect((await failure(spec('id,v', whole))).code).toBe('NO_ROWS');
  const rejecting = await load(spec('id,v / 1,a / x,b / 3,c', whole, { maxRejects: 1 }));
  expect([rejecting.rowsRemoved, codes(rejecting)]).toEqual([0, ['ABSENT_KEPT']]);
  const [old, young] = [csv('id,v / 1,a'), csv('id,v / 2,b')];
  utimesSync(old, 1, 1);
  const settling = { source: { files: [old, young], minAge: '1h' } };
  expect((await failure(spec('', whole, settling))).code).toBe('FILE_CHANGED');

  const result = await load(spec('id,v / 1,a / 3,c / 5,e', whole));
  expect(resultText(result)).toContain('and so deleted: 2 rows');
  expect(await rows()).toEqual(['1 1 a', '3 3 c', '5 5 e']);
  await load(
    spec(
      '',
      { ...whole, maxDeleted: '100%' },
      { source: csv('[]', 'none.json'), allowEmpty: true },
    ),
  );
  expect([await rows(), (await verify()).ok]).toEqual([[], true]);
});

test('a changed file is merged again, even back to an earlier content', async () => {
  const again = async (lines, time) => {
    const source = csv(lines, 'same.csv');
    utimesSync(source, time, time);
    return load(spec('', {}, { source }));
  };
  await again('id,v / 1,a', 1);
  expect((await again('id,v / 1,a', 1)).status).toBe('no-op');
  expect(codes(await again('id,v / 1,b', 2))).toEqual(['CHANGED_FILE']);
  await again('id,v / 1,a', 3);
  expect(await rows()).toEqual(['1 1 a']);
  expect(() => parseSpec(spec('', {}, { onChangedFile: 'replace' }))).toThrow('merges a changed');
});

test('rows that facts or foreign keys point at are not deleted', async () => {
  await load(feed('1,a,1,I / 2,b,1,I / 3,c,1,I'));
  await sql(
    'create table child (sk bigint references t on delete cascade); insert into child values (1)',
  );
  const lookups = [{ column: 't_sk', dimension: 't', match: { id: 'id' } }];
  await load(spec('n,id / 1,2', { naturalKey: ['n', 't_sk'] }, { table: 'f', lookups }));
  for (const dryRun of [true, false]) {
    expect((await failure(feed('1,,2,D', {}, { dryRun }))).message).toContain('foreign key');
    expect((await failure(feed('2,,2,D', {}, { dryRun }))).code).toBe('KEYS_IN_USE');
  }
  expect((await load(feed('3,,2,D'))).rowsRemoved).toBe(1);
});

test('a row may move from a deleted parent to a new one', async () => {
  await sql(`create table t (sk bigint primary key, id int unique, boss int references t (id));
    insert into t values (1, 1, null), (2, 2, 1)`);
  const moved = spec('id,boss,op / 1,,D / 2,3,U / 3,,I', { deletedWhen: { op: 'D' } });
  await load({ ...moved, dryRun: true });
  await load(moved);
  expect(await rows('sk, id, boss')).toEqual(['2 2 3', '3 3 null']);
});

test("after a rewrite, merged rows are not taken for another writer's", async () => {
  await load({ source: csv('id,v / 1,a / 2,b'), table: 't' });
  await load(spec('id,v / 1,A / 2,B'));
  await sql('vacuum full t');
  expect(await verify()).toMatchObject({ ok: true, warnings: [], keysFromOthers: '0' });
});

test('rows that break a constraint are named, or rejected without a gap', async () => {
  await sql(`create table t (sk bigint primary key, id int unique, v text unique check (v <> 'x'), at int, w date);
    insert into t values (1, 1, 'a'), (2, 2, 'b'), (3, 3, 'c')`);
  const lines = '1,x,1,U / 2,,1,D / 4,c,1,I / 5,b,1,I';
  expect(await failure(feed(lines))).toMatchObject({ code: 'CONSTRAINT_VIOLATION', line: 2 });
  for (const dryRun of [true, false]) {
    const result = await load(feed(lines, {}, { onViolation: 'reject', maxRejects: 2, dryRun }));
    expect(result.rows).toMatchObject({ inserted: 1, deleted: 1, rejected: 2, unchanged: 0 });
  }
  expect(await rows()).toEqual(['1 1 a', '3 3 c', '4 5 b']);
});

test('rows move between partitions, and a delete needs none', async () => {
  const by = { partitionBy: { column: 'v', per: 'month' } };
  await load(feed('1,2031-01-01,1,I / 2,2031-01-02,1,I', {}, by));
  await load(feed('1,2031-02-01,2,U / 2,,2,D', {}, by));
  expect(await rows()).toEqual(['1 1 2031-02-01']);
});

test('flags fill the merge', () => {
  const flags = { table: 't', mode: 'merge', naturalKey: ['id'], deletedWhen: { op: ['D'] } };
  expect(resolveSpec(['a.csv'], flags).parsed.merge).toMatchObject({
    naturalKey: ['id'],
    deletedWhen: { op: ['D'] },
  });
});

test.each(['1', '2'])('rival feeds leave what a model does, with seed %s', async (seed) => {
  const scenario = soakKind.generate(new Random(seed), 't');
  for (const [path, content] of scenario.files) loader.write(path, content);
  await sql(scenario.setUp);
  const [published, reads] = [[], []];
  for (const wave of scenario.waves) {
    await Promise.all(
      wave.map(async (planned) => {
        const handle = await loader.start(planned.spec);
        await handle.result().then(
          (result) => published.push({ load: planned, result }),
          (error) => expect(planned.mayEnd, error.message).toContain(error.cause.type),
        );
      }),
    );
    reads.push(...(await sql(scenario.read)));
  }
  expect((await scenario.audit(loader.db.query, { published, reads })).violations).toEqual([]);
  expect((await verifyTable(ledger, { table: 't', key: 'id' })).ok).toBe(true);
});

test('a new row is traced to its record although a transform has changed their order', async () => {
  await load(spec('id / 7 / 8 / 9', {}, { transform: { name: 'reversed' } }));
  expect(await rows('sk, id')).toEqual(['1 9', '2 8', '3 7']);
  expect(await traceKey(ledger, { table: 't' }, 1n)).toMatchObject({ row: 3 });
});

test('a large update does without hash joins, and gives them back to the insert', async () => {
  await load(spec('id,v / 1,a / 2,b / 3,c'));
  await sql(`alter table t add hashing text;
    create function note_hashing() returns trigger language plpgsql
      as $$ begin new.hashing = current_setting('enable_hashjoin'); return new; end $$;
    create trigger note before insert or update on t for each row execute function note_hashing()`);
  vi.mocked(updateMatches).mockImplementationOnce((merge, { table, counts }) =>
    updateMatches(merge, { table, counts: { ...counts, update: 1e6 } }),
  );
  const result = await load(spec('id,v / 3,C / 4,d / 2,b / 1,A'));
  expect(result.rows).toMatchObject({ updated: 2, inserted: 1, unchanged: 1 });
  expect(await rows('sk, v, hashing')).toEqual(['1 A off', '2 b null', '3 C off', '4 d on']);
});
