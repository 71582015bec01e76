import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  DimensionModel,
  dayOf,
  flawsSql,
  membersCsv,
  mixedTypes,
  noFlaws,
  versionsSql,
} from '../support/dimension-model.js';
import { useSteps } from '../support/steps.js';

const loader = useSteps();
const numRuns = Number(process.env.GAPFREE_TEST_CASES ?? 4);
const seed = Number(process.env.GAPFREE_TEST_SEED ?? 8);
const lanes = 4;

const member = fc.record({
  code: fc.constantFrom(...'PQRSUV'),
  town: fc.constantFrom('Oslo', 'Riga', null),
  memo: fc.constantFrom('ash', 'elm', null),
  born: fc.constantFrom('May', 'June', null),
});
const shared = {
  /** Whether a load ends after each day. */
  cuts: fc.array(fc.constantFrom(false, false, false, true), { minLength: 8, maxLength: 8 }),
  onDuplicate: fc.constantFrom('first', 'last'),
};

/** What `onDuplicate` leaves of one day's rows, each where it stood. */
function survivors(rows, onDuplicate) {
  const find = onDuplicate === 'first' ? 'find' : 'findLast';
  return rows.filter((row) => rows[find](({ code }) => code === row.code) === row);
}

async function forEachCase(arbitrary, check) {
  const cases = [...fc.sample(arbitrary, { seed, numRuns }).entries()];
  const lane = async () => {
    for (let next = cases.shift(); next; next = cases.shift()) await check(next[1], `t${next[0]}`);
  };
  const outcomes = await Promise.allSettled(Array.from({ length: lanes }, lane));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}

async function loadAndCompare(spec, dimension, model, given) {
  const { table } = spec;
  const text = { type: 'text' };
  const { rows, ...result } = await loader.load({
    ...spec,
    mode: 'dimension',
    columns: { town: text, memo: text, born: text },
    dimension: { ...mixedTypes, ...dimension },
  });
  const story = JSON.stringify(given);
  expect(await loader.db.query(versionsSql(table)), story).toEqual(model.versions);
  expect(await loader.db.query(flawsSql(table)), story).toEqual([noFlaws]);
  expect(rows.inserted + rows.updated + rows.unchanged, story).toBe(rows.read);
  if (result.lastKey) expect(Number(result.lastKey), story).toBe(model.versions.length);
  return rows;
}

test('snapshots give what the model gives, however they are grouped into loads', async () => {
  const cases = fc.record({
    ...shared,
    snapshots: fc.array(fc.array(member, { minLength: 1, maxLength: 7 }), {
      minLength: 4,
      maxLength: 8,
    }),
    onAbsent: fc.constantFrom('close', 'close', 'keep'),
    dated: fc.constantFrom(true, true, true, false),
  });
  await forEachCase(cases, async (given, table) => {
    const { snapshots, cuts, onAbsent, onDuplicate, dated } = given;
    const model = new DimensionModel();
    for (const [at, rows] of snapshots.entries()) {
      const day = dayOf(at);
      // The names sort against the dates.
      const path = loader.write(`${table}/${'zyxwvuts'[at]}_${day}.csv`, membersCsv(rows));
      model.snapshot(survivors(rows, onDuplicate), day, onAbsent);
      if (dated && !cuts[at] && at < snapshots.length - 1) continue;
      const effectiveAt = dated ? { fromFileName: true } : day;
      const dimension = { effectiveAt, onAbsent, onDuplicate, maxClosed: '100%' };
      await loadAndCompare({ table, source: dated ? table : path }, dimension, model, given);
    }
  });
});

test('unsorted change logs give what the model gives, and change nothing the second time', async () => {
  const change = fc.tuple(member, fc.nat(7)).map(([row, at]) => ({ ...row, day: dayOf(at) }));
  const cases = fc.record({
    ...shared,
    log: fc.array(change, { minLength: 10, maxLength: 40, size: 'max' }),
  });
  await forEachCase(cases, async (given, table) => {
    const { log, cuts, onDuplicate } = given;
    const model = new DimensionModel();
    const dimension = { effectiveAt: { column: 'day' }, onDuplicate };
    const load = (rows) => {
      const source = loader.write(`${table}.csv`, membersCsv(rows));
      return loadAndCompare({ table, source }, dimension, model, given);
    };
    let loadedUpTo = '';
    for (const [at, cut] of cuts.entries()) {
      const day = dayOf(at);
      const today = log.filter((row) => row.day === day);
      for (const row of survivors(today, onDuplicate)) model.apply(row, day);
      const waiting = log.filter((row) => row.day > loadedUpTo && row.day <= day);
      if (waiting.length === 0 || !(cut || at === cuts.length - 1)) continue;
      await load(waiting);
      loadedUpTo = day;
    }
    expect(await load(log), JSON.stringify(given)).toMatchObject({ inserted: 0, updated: 0 });
  });
});
