import { expect, test } from 'vitest';
import { GapfreeError } from '../../core/errors.js';
import { s3Mover } from '../../sources/s3/s3-mover.js';
import { bucket, useS3 } from '../support/s3-server.js';
import { resultOf, useSteps } from '../support/steps.js';

const s3 = useS3();
const top = `s3://${bucket}`;
const loader = useSteps({ access: { kind: 'roots', roots: [top], archiveRoots: [`${top}/in`] } });
const { load, probes } = loader;
const [one, two] = ['n\n1\n', 'n\n2\n'];

const specOf = (name) => ({
  source: { files: `in/${name}`, archiveTo: `in/${name}/done` },
  table: 't',
  allowEmpty: true,
});
const values = async () => (await loader.db.rows('select n::int from t order by sk')).flat();

async function contents(name) {
  const Prefix = `in/${name}/`;
  const { Contents = [] } = await s3.client.listObjectsV2({ Bucket: bucket, Prefix });
  const read = async ({ Key }) => {
    const { Body } = await s3.client.getObject({ Bucket: bucket, Key });
    return [Key.slice(Prefix.length), await Body.transformToString()];
  };
  return Object.fromEntries(await Promise.all(Contents.map(read)));
}

test('objects move under the prefix, and their keys are free again', async () => {
  for (const content of [one, two]) {
    await s3.put('in/daily/sub/é +%20.csv', content);
    expect(await load(specOf('daily'))).toMatchObject({
      files: { loaded: 1, skipped: 0, archived: 1 },
      warnings: [],
    });
  }
  expect(await contents('daily')).toEqual({
    'done/sub/é +%20.csv': one,
    'done/sub/é +%20_0002.csv': two,
  });
  expect((await load({ source: 'in/daily/done', table: 't' })).status).toBe('no-op');
  const outside = { source: { files: 'in/daily', archiveTo: `${top}/inner` }, table: 't' };
  expect((await loader.failure(outside)).code).toBe('SOURCE_FORBIDDEN');
});

test.each(['claimed', 'copied', 'moved'])(
  'an object that arrives at %s is kept, and loads',
  async (point) => {
    await s3.put(`in/${point}/a.csv`, one);
    const gate = probes.holdOnce(`archive.${point}`);
    const handle = await loader.start(specOf(point));
    await gate.reached;
    await s3.put(`in/${point}/a.csv`, two);
    gate.release();
    await resultOf(handle);
    await load(specOf(point));
    expect(await values()).toEqual([1, 2]);
    expect(Object.values(await contents(point))).toEqual(point === 'claimed' ? [two] : [one, two]);
  },
);

test('an attempt that dies after the copy is finished without a second one', async () => {
  await s3.put('in/retry/a.csv', one);
  const gate = probes.holdOnce('archive.copied');
  gate.reached.then(() => gate.fail(new GapfreeError('WORKER_LOST', 'Died.')));
  expect((await load(specOf('retry'))).files.archived).toBe(1);
  expect(probes.seen('archive.started')).toHaveLength(2);
  expect(await contents('retry')).toEqual({ 'done/a.csv': one });
});

test('a large object is copied in parts', async () => {
  const partBytes = 5 * 1024 * 1024;
  const content = 'abcdefg'.repeat(partBytes / 4);
  const path = await s3.put('in/large/a', content);
  const mover = s3Mover(partBytes);
  const file = { path, ...(await mover.look(path)) };
  expect(await mover.move({ file, to: `${top}/in/large/b`, onCopied() {} })).toBe(true);
  const { b, ...others } = await contents('large');
  expect([b === content, others]).toEqual([true, {}]);
});
