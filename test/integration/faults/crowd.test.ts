import { expect, test } from 'vitest';
import { recordsOf } from '../../support/audit.js';
import { resultOf } from '../../support/outcome.js';
import { startReaders } from '../../support/readers.js';
import { columns, input } from './races.js';
import { processScene } from './scene.js';

test('eight loads run on one table from two workers, beside plain INSERTs', async () => {
  const scene = await processScene();
  const { db, probes } = scene;
  await db.query(`create table t (sk bigint generated always as identity primary key, ${columns})`);
  const busy = new Set();
  const probeOf = (worker) => async (point, details) => {
    busy.add(worker);
    await probes.probe(point, details);
    // No load publishes until all have planned the same keys.
    if (point === 'stage.started') await probes.waitFor('allocate.committed', {}, 8);
  };
  await Promise.all([1, 2].map((worker) => scene.startWorker({ probe: probeOf(worker) })));
  const query = () => `select count(*) filter (where batch <> 'outside') % 20 from t`;
  const readers = await startReaders(db.url, ['t'], { query, pauseMs: 20 });

  const inputs = [...'abcdefgh'].map((label) => input(scene, `${label}1`, `${label}2`));
  const loads = inputs.map(async ({ spec }) => resultOf(await scene.start(spec)));
  const insert = async (_, at) => {
    await probes.waitFor('publish.locked', {}, at + 1);
    await db.query(`insert into t (batch) values ('outside')`);
  };
  const [results] = await Promise.all([Promise.all(loads), Promise.all(inputs.map(insert))]);

  expect(busy.size, 'both workers took part').toBe(2);
  const keys = await db.rows('select sk::int from t order by sk');
  expect(keys.flat()).toEqual(Array.from({ length: 8 * 20 + 8 }, (_, at) => at + 1));
  for (const [at, { firstKey, lastKey }] of results.entries()) {
    const sql = 'select batch, n::text, memo from t where sk between $1 and $2 order by sk';
    expect(await db.rows(sql, [firstKey, lastKey])).toEqual(recordsOf(inputs[at].paths));
  }
  expect(await readers.stop(), 'rows of a part of a load').toEqual({ t: ['0'] });
  expect(await db.stagingTables()).toEqual([]);
});
