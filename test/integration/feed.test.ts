import { describe, expect, test } from 'vitest';
import { undoLoad } from '../../steps/audit/undo.js';
import { Warehouses } from '../../workers/warehouses.js';
import { resultOf, useSteps } from '../support/steps.js';

const bench = useSteps();
let files = 0;
const file = (text) => bench.write(`${++files}.csv`, `${text.replaceAll(' / ', '\n')}\n`);
const specOf = (text, more) => ({ source: [text].flat().map(file), table: 't', ...more });
const load = (text, more = {}) => bench.load(specOf(text, more));
const failure = (text, more = {}) => bench.failure(specOf(text, more));
const codesOf = ({ warningDetails }) => warningDetails.map(({ code }) => code);
const told = async (text, more = {}) => codesOf(await load(text, more));
const values = async (sql, table = 't') =>
  (await bench.db.rows(`select (${sql})::text from ${table} order by sk`)).flat();
const takeAdvice = ({ message }) => bench.db.query(/ALTER TABLE.*;/.exec(message)[0]);
const modes = [{}, { mode: 'replace' }, { mode: 'dimension', dimension: { naturalKey: ['zip'] } }];

describe('a type that gapfree chose', () => {
  test.each(modes)('refuses a code until it is text, with %j', async (mode) => {
    await load('id,zip / 1,7', mode);
    const refusal = await failure('id,zip / 3,007', mode);
    expect(refusal.message).toContain('leading zero');
    await takeAdvice(refusal);
    await load('id,zip / 3,007', mode);
    expect((await values('zip')).at(-1)).toBe('007');
  });

  test('is known in an added column, through renames, and after an undo', async () => {
    await load('id / 1');
    const { loadId } = await load('id,zip / 2,10001', { newColumns: 'add' });
    await undo(loadId);
    await bench.db.query('alter table t rename zip to code; alter table t rename to u');
    const text = 'id,zip / 1,02134 / 2,+4712345678 / 3,12E3 / 4, 01 / 5,0 / 6,+5';
    const { rows } = await load(text, { table: 'u', maxRejects: 9 });
    expect(rows.rejected).toBe(4);
    await load('id,zip / 7,0031', {
      table: 'u',
      columns: { code: { from: 'zip', type: 'bigint' } },
    });
    expect(await values('code', 'u')).toEqual([null, '0', '5', '31']);
  });

  test.each([
    'alter table t alter zip type integer',
    'alter table t drop zip, add zip bigint',
    'alter table t rename zip to old; alter table t add zip bigint',
    'delete from gapfree.feeds',
  ])("is the user's own after: %s", async (sql) => {
    await load('id,zip / 1,7');
    await bench.db.query(sql);
    expect(await told('id,zip / 2,0031')).toEqual([]);
    expect((await values('zip')).at(-1)).toBe('31');
  });

  test('is found by name once a restore has numbered the columns anew', async () => {
    await load('id,zip / 1,7');
    await bench.db.query("update gapfree.feeds set home = 'elsewhere', numbers = '{8,9}'");
    expect((await failure('id,zip / 2,007')).code).toBe('BAD_VALUE');
  });

  test('keeps a lookup from taking 007 for member 7', async () => {
    await load('code,name / 7,ash', { table: 'd' });
    const lookups = [
      { column: 'd_sk', dimension: 'd', match: { code: 'code' }, onMissing: 'infer' },
    ];
    await takeAdvice(await failure('n,code / 1,007', { lookups }));
    await load('n,code / 1,007 / 2,7', { lookups });
    expect(await values('d_sk')).toEqual(['2', '1']);
  });
});

describe('marks and date orders', () => {
  test.each([{}, { partitionBytes: 12 }])(
    'stay within files written alike, with %j',
    async (more) => {
      const texts = [
        'id;amt;at / 1;1.234,5;25/04/2031',
        'id,amt,at / 3,1.250,04/25/2031',
        'id;amt;at / 4;1.250;03/04/2031',
      ];
      expect(await told(texts, more)).toEqual([]);
      await load(['id,amt,at / 5,2.5,03/04/2031', 'id;amt;at / 6;2,500;03/04/2031'], more);
      expect(await values('amt::float8')).toEqual(['1234.5', '1.25', '1250', '2.5', '2.5']);
      expect(await values("to_char(at, 'MMDD')")).toEqual(['0425', '0425', '0403', '0304', '0403']);
    },
  );

  test.each(modes)('are remembered, with %j', async (mode) => {
    await load('zip;amt;tax / 1;1.234,5;0', mode);
    const { warningDetails } = await load('zip;amt;tax / 2;1.234;2.000', mode);
    expect(warningDetails).toMatchObject([{ code: 'READING_ASSUMED', column: 'tax' }]);
    expect((await values('amt + tax')).at(-1)).toBe('3234');
  });

  test('are remembered from a spec, and a change of habit is told', async () => {
    const source = { files: file('id,at / 1,01/02/2031'), dateOrder: 'dmy' };
    await bench.load({ source, table: 't' });
    expect(await told('id,at / 2,03/04/2031')).toEqual([]);
    expect(await told('id,at / 3,04/25/2031 / 4,05/06/2031')).toEqual(['READING_ASSUMED']);
    expect(await told('id,at / 5,07/08/2031')).toEqual(['READING_ASSUMED']);
    const stated = { files: file('id,at / 6,07/08/2031'), dateOrder: 'dmy' };
    expect(codesOf(await bench.load({ source: stated, table: 't' }))).toEqual([]);
    expect((await values("to_char(at, 'MMDD')")).join()).toBe('0201,0403,0425,0506,0708,0807');
  });

  test('are remembered for the right side of pairs, and for a value that only a lookup reads', async () => {
    await load('size;name / 1234;ash / 2,5;elm', { table: 'd' });
    const lookups = [{ column: 'd_sk', dimension: 'd', match: { size: 'size' } }];
    for (const size of ['2,5', '1.234']) {
      const sideBySide = [file('id,n / 1,2'), file(`size;note / ${size};x`)];
      await bench.load({ source: { sideBySide }, table: 't', lookups, exclude: ['size'] });
    }
    expect(await values('d_sk')).toEqual(['2', '1']);
  });

  test('are not learnt from a dry run, a failure or a load that is undone', async () => {
    await bench.db.query('create table t (sk bigint primary key, id int check (id > 0), at date)');
    await load('id,at / 1,25/04/2031', { dryRun: true });
    await failure('id,at / 0,25/04/2031');
    await undo((await load('id,at / 1,25/04/2031')).loadId);
    expect((await failure('id,at / 2,03/04/2031')).code).toBe('AMBIGUOUS_VALUE');
  });

  test.each([
    ['1.234,5', '1234', 2],
    ['2.5', '1.234', 1],
  ])('are checked under the lock, after a rival with %s', async (rival, value, plans) => {
    await bench.db.query('create table t (sk bigint primary key, id int, amt numeric)');
    const held = bench.probes.holdOnce('publish.beforeLock');
    const slow = await bench.start(specOf('id;amt / 1;1.234', {}));
    const { loadId } = await held.reached;
    await load(`id;amt / 2;${rival}`);
    held.release();
    await resultOf(slow);
    expect((await values('amt')).at(-1)).toBe(value);
    expect(bench.probes.seen('plan.committed', { loadId })).toHaveLength(plans);
  });
});

describe('source names', () => {
  const both = 'Region,Margin %,Margin $ / N,12,3400';
  const margins = () => values("concat(margin, '|', margin_2)");

  test('keep their columns, and missingColumns decides about the others', async () => {
    await load(both);
    const strict = { missingColumns: 'fail' };
    expect((await failure('Region,Margin % / S,15', strict)).message).toContain('"Margin $"');
    expect(await told('Region,Margin % / S,15')).toEqual(['COLUMN_MISSING']);
    expect(await told('REGION,margin (%) / S,16', { missingColumns: 'ignore' })).toEqual([]);
    await load(both, { ...strict, exclude: ['Margin $'] });
    expect(await margins()).toEqual(['3400|12', '|15', '|16', '|12']);
  });

  test('keep their columns within one load', async () => {
    await load([both, 'Region,Margin % / S,15'], { newColumns: 'add' });
    expect(await margins()).toEqual(['3400|12', '|15']);
  });

  test('that differ in a sign get another column, unless the spec says otherwise', async () => {
    await load('Region,Margin $ / N,3400');
    const { code, message } = await failure('Region,Margin € / S,15');
    expect([code, message]).toEqual(['COLUMN_MISMATCH', expect.stringContaining('"Margin $"')]);
    await load('Region,Margin € / S,15', { columns: { margin: { from: 'Margin €' } } });
    await load('Region,Margin % / S,16', { newColumns: 'add' });
    expect(await margins()).toEqual(['3400|', '15|', '|16']);
  });

  test('that gain a sign are told', async () => {
    await load('id,Margin / 1,3400');
    const strict = { failOnWarning: true };
    expect((await failure('id,Margin % / 2,15', strict)).message).toContain('COLUMN_GUESSED');
    await load('id,Margin % / 2,15', { ...strict, columns: { margin: { from: 'Margin %' } } });
  });
});

async function undo(loadId) {
  const warehouses = new Warehouses(bench.connections, 2);
  await undoLoad(await warehouses.get('default'), loadId).finally(() => warehouses.close());
}

test('a load that shows nothing new leaves the memory alone', async () => {
  for (const id of [1, 2, 3]) await load(`id;amt;at / ${id};2,5;25.04.2031`);
  const snapshots = "select count(*)::int from gapfree.feeds where relation = 't'::regclass";
  expect(await bench.db.value(snapshots)).toBe(1);
});
