import { expect, test } from 'vitest';
import { processScene } from '../integration/faults/scene.js';
import { bucket, useS3 } from '../support/s3-server.js';
import { resultOf } from '../support/steps.js';

const s3 = useS3();
const top = `s3://${bucket}`;

test('two worker processes load 1,500 objects with keys 1 to n', async () => {
  const scene = await processScene();
  const access = { kind: 'roots', roots: [`${top}/many`] };
  const objects = Array.from({ length: 1500 }, (_, at) => [
    `many/${String(at).padStart(4, '0')}.csv`,
    `n\n${2 * at + 1}\n${2 * at + 2}\n`,
  ]);
  // Each worker can hold one step, so two that are held at once are on both.
  const start = () => scene.startWorker({ access, concurrency: 1 });
  await Promise.all([s3.putAll(objects), start(), start()]);
  const holds = [0, 1].map((partition) => scene.probes.holdOnce('stage.started', { partition }));
  const handle = await scene.start({ source: '*.csv', table: 't', partitionBytes: 3000 });
  const result = resultOf(handle);
  await Promise.race([result, Promise.all(holds.map((hold) => hold.reached))]);
  for (const hold of holds) hold.release();
  await result;
  expect(
    await scene.db.value(
      `select concat_ws(' ', count(*), min(sk), max(sk), count(*) filter (where sk = n)) from t`,
    ),
  ).toBe('3000 1 3000 3000');
});
