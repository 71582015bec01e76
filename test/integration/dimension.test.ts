import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { traceKey } from '../../steps/audit/trace.js';
import { verifyTable } from '../../steps/audit/verify.js';
import { openDatabase } from '../../warehouse/database.js';
import { dayOf } from '../support/dimension-model.js';
import { useSteps } from '../support/steps.js';

const twice = {
  columns: { code: 'text', town: 'text' },
  row: (row) => [row, { ...row, town: null }],
};
const loader = useSteps({ transforms: { twice } }, { keep: true });
let warehouse: ReturnType<typeof openDatabase>;
beforeAll(() => {
  warehouse = openDatabase(loader.db.url);
});
afterAll(() => warehouse.close());

const snapshots = { history: 'all', onAbsent: 'close' };
const changeLog = { history: 'all', effectiveAt: { column: 'day' } };
const dated = { ...snapshots, effectiveAt: { fromFileName: true } };
let tables = 0;

/** A table of one test's own. In its inputs, ` / ` separates lines. */
function dimensionOf(defaults, header = 'code,town') {
  const table = `d${++tables}`;
  const write = (name, lines, names = header) =>
    loader.write(`${table}/${name}`, `${names} / ${lines}\n`.replaceAll(' / ', '\n'));
  const spec = (lines, { dimension, header, ...more } = {}) => ({
    table,
    mode: 'dimension',
    source: lines === undefined ? table : write('in.csv', lines, header),
    dimension: { naturalKey: ['code'], ...defaults, ...dimension },
    ...more,
  });
  return {
    table,
    write,
    spec,
    load: (...args) => loader.load(spec(...args)),
    failure: (...args) => loader.failure(spec(...args)),
    create: (columns) =>
      loader.db.query(`create table ${table} (sk bigint primary key, ${columns})`),
    async rows(columns = 'code, town, is_current') {
      const rows = await loader.db.rows(`select sk, ${columns} from ${table} order by sk`);
      return rows.map((row) => row.map(String).join(' '));
    },
  };
}
const spans = `code, town, to_char(valid_from, 'DD'), to_char(valid_to, 'DD')`;
const on = (day, more = {}) => ({ dimension: { effectiveAt: dayOf(day - 1), ...more } });

describe.concurrent('snapshots', () => {
  test('a member that leaves and returns gets a new version, which verify and trace know', async () => {
    const d = dimensionOf(snapshots);
    await d.load('P,Oslo / Q,Riga', on(1));
    expect(await d.load('Q,Riga', on(2))).toMatchObject({
      status: 'published',
      firstKey: null,
      dimension: { closed: 1, rowsAdded: 0 },
    });
    const back = await d.load('Q,Riga / P,Oslo', on(3));
    expect(back).toMatchObject({
      firstKey: '3',
      lastKey: '3',
      rows: { read: 2, inserted: 1, updated: 0, unchanged: 1 },
      dimension: { new: 0, returned: 1, changed: 0, closed: 0, rowsAdded: 1 },
    });
    expect(await d.rows(spans)).toEqual(['1 P Oslo 01 02', '2 Q Riga 01 null', '3 P Oslo 03 null']);
    expect(await verifyTable(warehouse, d)).toMatchObject({ ok: true, rows: 3, gaps: [] });
    expect(JSON.stringify(await traceKey(warehouse, d, '3'))).toContain(back.loadId);
  });

  test('a snapshot closes a version of its own time, and warns of a newer one', async () => {
    const d = dimensionOf(snapshots);
    await d.load('P,Oslo / Q,Riga', on(2));
    expect(await d.load('Q,Riga', on(1))).toMatchObject({
      dimension: { closed: 0 },
      warnings: ['1 absent member stayed current, being newer than the snapshot.'],
    });
    expect(await d.load('Q,Riga', on(2))).toMatchObject({ dimension: { closed: 1 }, warnings: [] });
    await d.load('P,Oslo / Q,Riga', on(2));
    expect(await d.rows(spans)).toEqual(['1 P Oslo 02 02', '2 Q Riga 02 null', '3 P Oslo 02 null']);
  });

  test("a member that returns with its old date is current again from the snapshot's time", async () => {
    const d = dimensionOf({ ...changeLog, onAbsent: 'close' }, 'code,town,day');
    const first = 'P,Oslo,2031-01-01 / Q,Riga,2031-01-02';
    await d.load(first);
    await d.load('Q,Bern,2031-01-05');
    // An older snapshot says nothing of the time since.
    expect((await d.load(first)).rows).toMatchObject({ unchanged: 2 });
    const back = 'P,Oslo,2031-01-01 / Q,Rome,2031-01-07';
    expect((await d.load(back)).dimension).toMatchObject({ returned: 1, changed: 1, rowsAdded: 2 });
    expect((await d.load(back)).rows).toMatchObject({ unchanged: 2 });
    expect(await d.rows(spans)).toEqual([
      '1 P Oslo 01 05',
      '2 Q Riga 02 05',
      '3 Q Bern 05 07',
      '4 P Oslo 07 null',
      '5 Q Rome 07 null',
    ]);
  });

  test('a value that comes back, in the same file, is a third version', async () => {
    const d = dimensionOf(snapshots);
    for (const line of ['P,Oslo', 'P,Riga', 'P,Oslo']) await d.load(line);
    expect(await d.rows()).toEqual(['1 P Oslo false', '2 P Riga false', '3 P Oslo true']);
  });

  test('two values for one member fail, unless the spec chooses', async () => {
    const d = dimensionOf(snapshots);
    const { code, message } = await d.failure('P,Oslo / P,Riga');
    expect(code).toBe('DUPLICATE_MEMBER');
    for (const part of ['line 2', 'line 3', 'onDuplicate']) expect(message).toContain(part);
    const { rows } = await d.load('P,Oslo / P,Riga', { dimension: { onDuplicate: 'last' } });
    expect(rows).toMatchObject({ read: 2, inserted: 1, unchanged: 1 });
    expect(await d.rows()).toEqual(['1 P Riga true']);
    // A row that is like the current version is a duplicate all the same.
    expect(await d.failure('P,Riga / P,Bern')).toMatchObject({ code: 'DUPLICATE_MEMBER' });
    await d.load('P,Riga / P,Bern', { dimension: { onDuplicate: 'first' } });
    expect(await d.rows()).toEqual(['1 P Riga true']);
  });

  test('equal rows are one member; NULL differs from a value and equals NULL', async () => {
    const d = dimensionOf(snapshots);
    for (const lines of ['P,Oslo / P,Oslo', 'P,', 'P,']) await d.load(lines);
    expect(await d.rows()).toEqual(['1 P Oslo false', '2 P null true']);
  });

  test('the columns of a natural key are not run together, and are indexed', async () => {
    const d = dimensionOf({ ...snapshots, naturalKey: ['code', 'town'] });
    await d.load('ab,c / a,bc');
    expect(await d.rows()).toEqual(['1 ab c true', '2 a bc true']);
    const indexes = await loader.db.rows('select indexdef from pg_indexes where tablename = $1', [
      d.table,
    ]);
    expect(indexes.join('\n')).toMatch(/\(code, town, valid_from\)/);
    const twin = `insert into ${d.table} (sk, code, town, valid_from, is_current)
      values (3, 'ab', 'c', '2001-01-01', true)`;
    await expect(loader.db.query(twin)).rejects.toThrow('unique');
  });

  test('a new column makes versions only where it is filled', async () => {
    const d = dimensionOf(snapshots);
    await d.load('P,Oslo / Q,Riga');
    await d.load('P,Oslo,gold / Q,Riga,', { header: 'code,town,tier', newColumns: 'add' });
    expect(await d.rows('code, tier, is_current')).toEqual([
      '1 P null false',
      '2 Q null true',
      '3 P gold true',
    ]);
  });

  test('an empty snapshot, or one that closes too many, is refused', async () => {
    const d = dimensionOf(snapshots);
    await d.load('P,a / Q,b / R,c');
    const refused = { code: 'TOO_MANY_CLOSED' };
    expect(await d.failure('', { dimension: { maxClosed: '100%' } })).toMatchObject(refused);
    expect(await d.failure('P,z')).toMatchObject(refused);
    expect(await d.failure('P,z / Q,b', { dimension: { maxClosed: 0 } })).toMatchObject(refused);
    expect(await d.rows()).toEqual(['1 P a true', '2 Q b true', '3 R c true']);
    expect((await d.load('P,a', { dimension: { maxClosed: 2 } })).dimension.closed).toBe(2);
  });

  test('NULL in a natural key is a bad row, and then nobody is closed', async () => {
    const d = dimensionOf(snapshots);
    expect(await d.failure('P,Oslo / ,Riga')).toMatchObject({ line: 3, column: 'code' });
    await d.load('P,Oslo / Q,Riga');
    const result = await d.load('P,Oslo / ,Riga / R,Cork', { maxRejects: 1 });
    expect(result.rows).toMatchObject({ read: 3, inserted: 1, unchanged: 1, rejected: 1 });
    expect(result.warnings).toContainEqual(expect.stringContaining('No member was closed'));
    expect(await d.rows()).toEqual(['1 P Oslo true', '2 Q Riga true', '3 R Cork true']);
  });

  test('a dry run gives the figures of the load, and changes nothing', async () => {
    const d = dimensionOf(snapshots);
    await d.load('P,Oslo / Q,Riga', { dryRun: true });
    expect(await loader.db.exists(d.table)).toBe(false);
    await d.load('P,Oslo / Q,Riga');
    const { status, rows, dimension } = await d.load('P,Cork / R,Bern', { dryRun: true });
    expect(status).toBe('dry-run');
    expect(dimension).toEqual({ new: 1, returned: 0, changed: 1, closed: 1, rowsAdded: 2 });
    expect(await d.rows()).toEqual(['1 P Oslo true', '2 Q Riga true']);
    expect(await d.load('P,Cork / R,Bern')).toMatchObject({ rows, dimension, firstKey: '3' });
  });

  test('dated files are applied once, and neither changed nor slipped in', async () => {
    const d = dimensionOf(dated);
    d.write('a_2031-01-05.csv', 'P,Riga');
    d.write('b_20310101.csv', 'P,Oslo');
    d.write('c_2031-01-05.csv', 'Q,Cork');
    await d.load();
    expect(await d.load()).toMatchObject({ status: 'no-op', files: { loaded: 0, skipped: 3 } });
    const between = d.write('2031-01-03.csv', 'P,Bern');
    expect(await d.failure(undefined, { source: between })).toMatchObject({ code: 'SUPERSEDED' });
    const changed = d.write('b_20310101.csv', 'P,Rome');
    expect(await d.failure(undefined, { source: changed })).toMatchObject({ code: 'FILE_CHANGED' });
    expect(await d.rows(spans)).toEqual(['1 P Oslo 01 05', '2 P Riga 05 null', '3 Q Cork 05 null']);
    await loader.db.query(`truncate ${d.table}`);
    const { warnings } = await d.load(undefined, { source: `${d.table}/c_*` });
    expect(warnings).toEqual([expect.stringMatching(/1 snapshot .* empty now.* drop the table/)]);
  });
});

describe.concurrent('changes', () => {
  test('types 0, 1 and 2 mix', async () => {
    const d = dimensionOf({ history: ['town'], fixed: ['born'] }, 'code,town,memo,born');
    await d.load('P,Oslo,a,May / Q,Riga,a,May / R,Cork,a,May / S,Rome,a,May');
    const { rows } = await d.load('P,Bern,b,June / Q,Riga,b,June / R,Cork,a,June');
    expect(rows).toMatchObject({ inserted: 1, updated: 1, unchanged: 1 });
    expect(await d.rows('code, town, memo, born, is_current')).toEqual([
      '1 P Oslo b May false',
      '2 Q Riga b May true',
      '3 R Cork a May true',
      '4 S Rome a May true',
      '5 P Bern b May true',
    ]);
  });

  test.each([
    ['without history it is an upsert', {}, 'Bern'],
    ['with fixed: all it only adds members', { fixed: 'all' }, 'Oslo'],
  ])('%s', async (_, dimension, town) => {
    const d = dimensionOf(dimension);
    await d.load('P,Oslo / Q,Riga');
    await d.load('R,Cork / P,Bern');
    expect(await d.rows('code, town')).toEqual([`1 P ${town}`, '2 Q Riga', '3 R Cork']);
    expect(Object.keys(await loader.db.types(d.table))).toEqual(['sk', 'code', 'town']);
  });

  test("an upsert keeps each member's latest row, in whatever order they are loaded", async () => {
    const d = dimensionOf({ effectiveAt: { column: 'day' } }, 'code,town,day');
    await d.load('P,Oslo,2031-01-01 / R,Rome,2031-01-01');
    await d.load('P,Oslo,2031-01-05 / Q,Cork,2031-01-04 / Q,Bern,2031-01-03');
    const late = await d.load('P,Riga,2031-01-03 / Q,Bonn,2031-01-04 / R,Pisa,2031-01-02');
    expect(late).toMatchObject({ rows: { updated: 2, unchanged: 1 }, warnings: [] });
    expect(await d.rows('code, town, day')).toEqual([
      '1 P Oslo 2031-01-05',
      '2 R Pisa 2031-01-02',
      '3 Q Bonn 2031-01-04',
    ]);
  });

  test('an upsert needs no column for its times, and leaves a fixed origin alone', async () => {
    const d = dimensionOf({ effectiveAt: { column: 'day' }, fixed: 'first' }, 'code,town,day');
    await d.create('code text, town text, first int, latest int');
    const columns = { first: { origin: 'row' }, latest: { origin: 'row' } };
    await d.load('P,Oslo,2031-01-05 / P,Oslo,2031-01-05', { columns });
    await d.load('Q,Cork,2031-01-01 / P,Riga,2031-01-06', { columns });
    await d.load('P,Pisa,2031-01-05', { columns });
    expect(await d.rows('town, first, latest')).toEqual(['1 Riga 1 2', '2 Cork 1 1']);

    await d.load('P,Bern,2031-01-08', { columns, newColumns: 'add' });
    await d.load('P,Rome,2031-01-07', { columns });
    expect(await d.rows('town, day')).toEqual(['1 Bern 2031-01-08', '2 Cork null']);
  });

  test('an upsert whose time is in its natural key needs no other', async () => {
    const keyedByDay = { naturalKey: ['code', 'day'], effectiveAt: { column: 'day' } };
    const d = dimensionOf(keyedByDay, 'code,town,day');
    expect(await d.load('P,Oslo,2031-01-05')).toMatchObject({ warnings: [] });
  });

  test('duplicates that a transform makes of one record are blamed on it', async () => {
    const error = await dimensionOf({}).failure('P,Oslo', { transform: { name: 'twice' } });
    expect(error).toMatchObject({ code: 'DUPLICATE_MEMBER', line: 2 });
    expect(error.message).toContain('The transform made several rows of this record');
  });

  test('a fixed column that the source lacks keeps its value over its default', async () => {
    const d = dimensionOf({ history: 'town', fixed: 'tier' });
    await d.create(`code text, town text, tier text default 'tin', author text default 'job',
      valid_from date, valid_to date`);
    await loader.db.query(
      `insert into ${d.table} values (1, 'P', 'Oslo', 'gold', 'Ada', '2001-01-01')`,
    );
    await d.load('P,Riga / Q,Cork');
    expect(await d.rows('tier, author')).toEqual(['1 gold Ada', '2 gold job', '3 tin job']);
  });

  test('flags that it cannot read are refused', async () => {
    const d = dimensionOf(snapshots);
    await d.create('code text, town text, valid_from date, valid_to date, is_current text');
    await loader.db.query(
      `insert into ${d.table} values (1, 'P', 'Oslo', '2001-01-01', null, 'Yes')`,
    );
    expect(await d.failure('P,Oslo')).toMatchObject({ code: 'BAD_TABLE' });
  });

  test('an inferred member is never closed, and is filled in place once', async () => {
    const d = dimensionOf({ ...snapshots, fixed: 'born' }, 'code,town,born');
    await d.load('P,Oslo,May');
    await loader.load({
      table: `${d.table}_facts`,
      source: { rows: [{ code: 'Q' }, { code: 'R' }] },
      lookups: [
        { column: 'member', dimension: d.table, match: { code: 'code' }, onMissing: 'infer' },
      ],
    });
    const { rows } = await d.load('P,Oslo,May / Q,Riga,June');
    expect(rows).toMatchObject({ inserted: 0, updated: 1, unchanged: 1 });
    await d.load('P,Oslo,May / Q,Cork,July');
    expect(await d.rows('code, town, born, is_current')).toEqual([
      '1 P Oslo May true',
      '2 Q Riga June false',
      '3 R null null true',
      '4 Q Cork June true',
    ]);
    expect(await verifyTable(warehouse, d)).toMatchObject({ ok: true, gaps: [] });
  });

  test('a log is put in time order, and history is never reordered', async () => {
    const d = dimensionOf(changeLog, 'code,town,day');
    const log = 'P,Cork,2031-01-09 / P,Oslo,2031-01-01 / P,Riga,2031-01-05';
    const versions = ['1 P Oslo 01 05', '2 P Riga 05 09', '3 P Cork 09 null'];
    await d.load(log);
    expect((await d.load(log)).rows).toMatchObject({ read: 3, unchanged: 3 });
    const late = 'P,Oslo,2031-01-02 / P,Bern,2031-01-06 / Q,Rome,2031-01-07';
    expect(await d.failure(late)).toMatchObject({ line: 3 });
    expect(await d.rows(spans)).toEqual(versions);
    const { rows } = await d.load(late, { maxRejects: 1 });
    expect(rows).toMatchObject({ read: 3, inserted: 1, unchanged: 1, rejected: 1 });
    expect(await d.rows(spans)).toEqual([...versions, '4 Q Rome 07 null']);
  });

  test('a table keeps its own validity columns, flags and open end', async () => {
    const d = dimensionOf(snapshots);
    await d.create('code text, town text, since date, until date, live char(1), owner text');
    await loader.db.query(`insert into ${d.table} values
      (7, 'P', 'Oslo', '2030-01-01', '9999-12-31', 'Y', 'Ada')`);
    const validity = { from: 'since', to: 'until', current: 'live', openEnd: '9999-12-31' };
    await d.load('P,Riga / Q,Cork', on(2, { validity }));
    await d.load('P,Riga', on(3));
    expect((await d.failure('P,Bern', on(2))).remedy).toMatch(/later .*effectiveAt.*once a day/);
    expect(await d.rows('town, since, until, live, owner')).toEqual([
      '7 Oslo 2030-01-01 2031-01-02 N Ada',
      '8 Riga 2031-01-02 9999-12-31 Y Ada',
      '9 Cork 2031-01-02 2031-01-03 N null',
    ]);
  });
});

test('a snapshot that another overtakes is superseded', async () => {
  const d = dimensionOf(snapshots);
  await d.load('P,Oslo');
  const gate = loader.probes.holdOnce('publish.beforeLock');
  const overtaken = d.failure(undefined, { source: d.write('old.csv', 'P,Riga') });
  await gate.reached;
  await d.load('P,Cork');
  gate.release();
  expect(await overtaken).toMatchObject({ code: 'SUPERSEDED' });
  expect(await d.rows()).toEqual(['1 P Oslo false', '2 P Cork true']);
});
