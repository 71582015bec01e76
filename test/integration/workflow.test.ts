import { describe, expect, test } from 'vitest';
import { useLoader } from '../support/loader.js';
import { useSteps } from '../support/steps.js';
import { auditAll, columns, heldAt, input } from './faults/races.js';
import { watchForParts } from './faults/scene.js';

const [workflow, steps] = [useLoader(), useSteps()];
const createTable = ({ db }) => db.query(`create table t (sk bigint primary key, ${columns})`);

async function across(loader, point, sql) {
  const { handle, gate } = await heldAt(loader, input(loader, 'a').spec, point);
  await loader.db.query(await sql());
  gate.release();
  return handle;
}

/** The outcome, and the points that were passed, without what differs between any two loads. */
async function storyOf(loader, scenario) {
  const handle = await scenario(loader);
  const outcome = await handle.result().catch((error) => error.cause.details[0]);
  const text = JSON.stringify({ ...outcome, loadId: typeof outcome.loadId });
  return {
    outcome: JSON.parse(text.replaceAll(loader.folder, '').replaceAll(outcome.loadId, '')),
    points: loader.probes.seen().map(({ point }) => point),
    staging: await loader.db.stagingTables(),
  };
}

// Most tests run their loads with `useSteps`, and hold for workflows only if the two agree.
describe('the workflow calls the steps as useSteps does', () => {
  test.each([
    ['a plain load', { status: 'published' }, (loader) => loader.start(input(loader, 'a').spec)],
    [
      'nothing to load',
      { status: 'no-op' },
      (loader) => loader.start({ source: '*.csv', table: 't', allowEmpty: true }),
    ],
    [
      'a stale plan',
      { status: 'published' },
      (loader) =>
        across(
          loader,
          'stage.committed',
          () => `create table t (sk bigint primary key, ${columns})`,
        ),
    ],
    [
      'lost staging',
      { status: 'published' },
      (loader) =>
        across(
          loader,
          'stage.committed',
          async () => `truncate gapfree.${(await loader.db.stagingTables())[0]}`,
        ),
    ],
    ['a wrong spec', { code: 'INVALID_SPEC' }, (loader) => loader.start({ table: 't' })],
    ['no spec', { code: 'INVALID_SPEC' }, (loader) => loader.start(undefined)],
    ['no file', { code: 'NO_FILES' }, (loader) => loader.start({ source: 'a.csv', table: 't' })],
    [
      'a bad value',
      { code: 'BAD_VALUE', line: 2 },
      async (loader) => {
        await createTable(loader);
        return loader.start({ source: loader.write('a.csv', 'n\nmany\n'), table: 't' });
      },
    ],
  ])('%s', async (_, outcome, scenario) => {
    const story = await storyOf(workflow, scenario);
    expect(story).toMatchObject({ outcome, staging: [] });
    expect(await storyOf(steps, scenario)).toEqual(story);
  });
});

test('an attempt that Temporal has failed stalls while its retry finishes the load', async () => {
  const loader = workflow;
  const { probes } = loader;
  const expectNoParts = await watchForParts(loader.db, ['t']);
  const { paths, spec } = input(loader, 'a');
  const { handle } = await heldAt(loader, spec, 'stage.copying');
  const [{ activityId }] = (await handle.describe()).raw.pendingActivities;
  const { workflowId, firstExecutionRunId: runId } = handle;
  await loader.client.activity.fail({ workflowId, runId, activityId }, new Error('Timed out'));

  await handle.result();
  expect(probes.partitions('stage.started')).toEqual([0, 0]);
  await auditAll(loader.db, paths);
  await expectNoParts();
});
