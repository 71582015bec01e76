import { describe, expect, test } from 'vitest';
import { parseSpec } from '../../core/parse-spec.js';
import { changeLog, splice } from '../soak/kinds/splice.js';
import { Random } from '../soak/random.js';
import { dayOf, flawsSql, noFlaws } from '../support/dimension-model.js';
import { changesCsv, historyOf, historySql, spliced } from '../support/history-model.js';
import { useSteps } from '../support/steps.js';

const loader = useSteps({}, { keep: true });
const cases = Number(process.env.GAPFREE_TEST_CASES ?? 2);
const seed = process.env.GAPFREE_TEST_SEED ?? '8';
let tables = 0;

/** A table of one test's own. A row is `code town phone day`, or `code - day` to delete. */
function dimensionOf(defaults = {}) {
  const table = `d${++tables}`;
  const line = (row) => {
    const [code, town, phone, day] = row.split(' ');
    return town === '-'
      ? `${code},,,${dayOf(phone - 1)},D`
      : `${code},${town},${phone},${dayOf(day - 1)},U`;
  };
  const spec = (rows, { dimension, ...more } = {}) => ({
    table,
    mode: 'dimension',
    source: loader.write(
      `${table}.csv`,
      ['code,town,phone,day,op', ...rows.split(' / ').map(line), ''].join('\n'),
    ),
    dimension: { ...spliced, fixed: [], onLate: 'reject', ...defaults, ...dimension },
    ...more,
  });
  const columns = `sk, code, town, phone, to_char(valid_from, 'FMDD'), to_char(valid_to, 'FMDD')`;
  return {
    table,
    spec,
    load: (...args) => loader.load(spec(...args)),
    failure: (...args) => loader.failure(spec(...args)),
    rows: async () =>
      (await loader.db.rows(`select ${columns} from ${table} order by sk`)).map((row) =>
        row.join(' ').trim(),
      ),
    infer: (code) =>
      loader.load({
        table: `${table}_facts`,
        source: { rows: [{ code }] },
        lookups: [
          { column: 'member', dimension: table, match: { code: 'code' }, onMissing: 'infer' },
        ],
      }),
    ledgerRows: async (name) =>
      Number(
        await loader.db.value(`select count(*) from gapfree.${name} join gapfree.targets t on t.id = target_id
        where relation = '${table}'::regclass`),
      ),
  };
}
const splicing = { dimension: { onLate: 'splice' } };

describe.concurrent('an older row never wins', () => {
  test.each([
    ['a column', () => ({})],
    ['one time for the load', (day) => ({ effectiveAt: dayOf(day - 1) })],
    ['a snapshot', (day) => ({ effectiveAt: dayOf(day - 1), onAbsent: 'close' })],
  ])('by %s', async (_, timing) => {
    const d = dimensionOf();
    const on = (day) => ({ exclude: timing(day).effectiveAt && ['day'], dimension: timing(day) });
    await d.load('P Oslo old 1', on(1));
    await d.load('P Oslo new 9', on(9));
    expect((await d.load('P Oslo old 3', on(3))).rows).toMatchObject({ unchanged: 1 });
    const { message } = await d.failure('P Riga old 4', on(4));
    expect(message).toMatch(/code = "P" is dated 2031-01-04.*2031-01-09/);
    expect(await d.rows()).toEqual(['1 P Oslo new 1']);
    await d.load('P Riga old 4', splicing);
    expect(await d.rows()).toEqual(['1 P Oslo new 1 4', '2 P Riga new 4 9', '3 P Oslo new 9']);
  });

  test('a load of one time writes no row for each member, and an older snapshot closes none', async () => {
    const d = dimensionOf();
    const on = (day, more = {}) => ({
      exclude: ['day'],
      dimension: { effectiveAt: dayOf(day - 1), ...more },
    });
    const all = Array.from({ length: 600 }, (_, at) => `m${at} Oslo x 1`).join(' / ');
    await d.load(all, on(1));
    await d.load(all, on(2, { onAbsent: 'close' }));
    expect(await d.ledgerRows('member_sightings')).toBe(0);
    for (const day of [5, 6]) await d.load(all, on(day));
    expect(await d.ledgerRows('member_sightings')).toBe(3);
    expect((await d.load('m1 Oslo x 1', on(4, { onAbsent: 'close' }))).dimension.closed).toBe(0);
    const tooMany = await d.failure('m0 Oslo x 1', on(7, { onAbsent: 'close' }));
    expect(tooMany.message).toContain('code = "m1"');
  });

  test('over a filled inferred member, whose key a splice gives to the oldest row', async () => {
    const d = dimensionOf();
    await d.load('P Oslo x 1');
    await d.infer('Q');
    await d.load('Q - 2 / Q Riga new 9');
    expect((await d.failure('Q Bern old 4')).message).toContain('code = "Q"');
    await d.infer('R');
    await d.load('Q Bern old 4 / R Rome x 7', splicing);
    await d.load('Q Cork old 6 / R Rome y 3 / R Pisa y 5', splicing);
    expect((await d.rows()).slice(1)).toEqual([
      '2 Q Bern new 1 6',
      '3 R Rome x 1 5',
      '4 Q Riga new 9',
      '5 R Pisa x 5 7',
      '6 Q Cork new 6 9',
      '7 R Rome x 7',
    ]);
  });

  test('over a deletion, even of a member that the table lacks', async () => {
    const d = dimensionOf();
    await d.load('P Oslo x 1 / R Rome x 1');
    await loader.db.query(`alter table ${d.table} alter phone set not null`);
    expect(await d.failure('P - 2 / S Oslo  2')).toMatchObject({ line: 3, column: 'phone' });
    const log = 'P Riga x 2 / P - 3 / P Riga x 5 / P - 6 / P - 8 / Q - 9 / R - 4';
    expect(await d.load(log)).toMatchObject({
      rows: { read: 7, inserted: 2, deleted: 3, unchanged: 2 },
      dimension: { new: 0, changed: 1, returned: 1, closed: 3 },
    });
    expect((await d.load(log)).rows).toMatchObject({ unchanged: 7 });
    const late = await d.load('P Riga x 7 / Q Cork x 8 / R - 2 / R Rome x 9', { maxRejects: 3 });
    expect(late.rows).toMatchObject({ rejected: 3, inserted: 1 });
    expect(await d.rows()).toEqual([
      '1 P Oslo x 1 2',
      '2 R Rome x 1 4',
      '3 P Riga x 2 3',
      '4 P Riga x 5 6',
      '5 R Rome x 9',
    ]);
    expect((await d.failure('P Oslo x 9 / P - 9')).message).toContain('code = "P"');
  });

  test('until its table is emptied or replaced, or its key is given out again', async () => {
    const d = dimensionOf();
    const seen = 'P Oslo x 1 / P Oslo x 9 / Q Oslo x 1 / Q Oslo x 9 / R - 9';
    await d.load(seen);
    await loader.db.query(`delete from ${d.table} where code = 'Q'`);
    await d.load('S Oslo x 1');
    expect((await d.load('S Riga x 2')).rows.inserted).toBe(1);
    await loader.db.query(`truncate ${d.table}`);
    await d.load('P Oslo x 1 / R Oslo x 1');
    expect((await d.load('P Riga x 2 / R Riga x 2')).rows.inserted).toBe(2);
    await d.load('P Riga x 9 / T - 9');
    await loader.load({ table: d.table, mode: 'replace', source: { rows: [{ code: 'P' }] } });
    for (const name of ['dimension_times', 'member_sightings', 'member_deletions'])
      expect(await d.ledgerRows(name)).toBe(0);
  });
});

describe.concurrent('a splice', () => {
  test('has a dry run, keeps every key, and refuses a second opinion of one moment', async () => {
    const d = dimensionOf({ onLate: 'splice' });
    await loader.db.query(`create extension citext; create table ${d.table} (sk int primary key, code citext,
      town text, phone text, day date, owner text, valid_from date, valid_to date)`);
    await d.load('P Oslo x 3 / P Oslo x 7 / P Oslo x 9 / q - 5');
    await loader.db.query(`update ${d.table} set owner = 'Ada'`);
    const late = 'p Oslo y 2 / P Riga y 5 / Q Cork y 1';
    const { rows, dimension } = await d.load(late, { dryRun: true });
    expect(await d.rows()).toEqual(['1 P Oslo x 3']);
    expect(rows).toMatchObject({ read: 3, added: 1, inserted: 3, updated: 1, unchanged: 0 });
    expect(await d.load(late)).toMatchObject({ rows, dimension, firstKey: '2', lastKey: '4' });
    expect(await d.rows()).toEqual([
      '1 P Oslo x 2 5',
      '2 Q Cork y 1 5',
      '3 P Riga x 5 7',
      '4 P Oslo x 7',
    ]);
    const carried = `select bool_and(day = valid_from and owner = 'Ada') from ${d.table} where code = 'P'`;
    expect(await loader.db.value(carried)).toBe(true);
    const rivals = await d.load('P Bern x 3 / P - 7 / P Oslo z 9', { maxRejects: 3 });
    expect(rivals.rows.rejected).toBe(3);
  });

  test('warns of facts that it leaves with another version than that of their time', async () => {
    const d = dimensionOf({ onLate: 'splice' });
    await d.load('P Oslo x 5 / P Oslo x 9');
    await loader.load({
      table: `${d.table}_facts`,
      source: { rows: [{ code: 'P', at: dayOf(2) }] },
      lookups: [{ column: 'member', dimension: d.table, match: { code: 'code' }, asOf: 'at' }],
    });
    const { warningDetails } = await d.load('P Riga x 2');
    expect(warningDetails).toMatchObject([{ code: 'FACTS_STALE' }]);
  });

  test('refuses a spec under which order would matter', () => {
    const { spec } = dimensionOf({ onLate: 'splice' });
    for (const dimension of [
      { effectiveAt: undefined },
      { effectiveAt: { fromFileName: true } },
      { onAbsent: 'close' },
      { onDuplicate: 'last' },
    ])
      expect(() => parseSpec(spec('P Oslo x 1', { dimension }))).toThrow('onLate');
  });

  test.each(Array.from({ length: cases }, (_, at) => at))(
    'gives one history for any order of the same rows, over any number of loads (%i)',
    async (number) => {
      const table = `model${number}`;
      const log = changeLog(new Random(seed), 150);
      const random = new Random(`${seed}/${number}`);
      const loads = Array.from({ length: random.int(4, 8) }, () => []);
      for (const row of [...log, ...log.filter(() => random.chance(0.2))]) {
        const rows = random.pick(loads);
        rows.splice(random.int(0, rows.length), 0, row);
      }
      for (const [at, changes] of loads.entries()) {
        const source = loader.write(`${table}.csv`, changesCsv(changes));
        const { rows } = await loader.load({
          table,
          source,
          mode: 'dimension',
          dimension: spliced,
        });
        expect(rows.unchanged).toBeGreaterThanOrEqual(0);
        expect(await loader.db.query(historySql(table))).toEqual(
          historyOf(loads.slice(0, at + 1).flat()),
        );
        expect(await loader.db.query(flawsSql(table))).toEqual([noFlaws]);
      }
      const source = loader.write(`${table}.csv`, changesCsv(log));
      const again = await loader.load({ table, source, mode: 'dimension', dimension: spliced });
      expect(again.rows.unchanged).toBe(log.length);
    },
  );

  test("passes the soak's audit with rival loads, which a lost row does not", async () => {
    const scenario = splice.generate(new Random(seed), 'soaked');
    for (const [path, content] of scenario.files) loader.write(path, content);
    await loader.db.query(scenario.setUp);
    const published = [];
    for (const wave of scenario.waves)
      await Promise.all(
        wave.map(async (load) => published.push({ load, result: await loader.load(load.spec) })),
      );
    const audit = async () =>
      (await scenario.audit(loader.db.query, { published, reads: [] })).violations;
    expect(await audit()).toEqual([]);
    await loader.db.query('delete from soaked where id = 1');
    expect(await audit()).not.toEqual([]);
  });
});
