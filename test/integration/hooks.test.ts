import { randomUUID } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { failureOf, resultOf, useLoader } from '../support/loader.js';
import { answering, useWebServer } from '../support/web-server.js';

const web = useWebServer();
const webhooks = new Map();
beforeAll(() => {
  webhooks.set('ops_chat', `${web.origin}/s3cret`);
});

const record = vi.fn();
const work = vi.fn();
const hooks = { record, work };
const loader = useLoader({ hooks, webhooks, retryDeadlineMs: 4000 });
const trees = { source: 'trees.csv', table: 'trees' };
const recorded = () => record.mock.calls.map(([event]) => event);
const forGood = (message) => Object.assign(new Error(message), { nonRetryable: true });

beforeEach(() => {
  vi.resetAllMocks();
  loader.write('trees.csv', 'tree\nash\nelm\n');
});

/** The webhook answers with these in turn. Returns the bodies that it gets. */
function chatAnswers(...statuses) {
  const bodies = [];
  const handler = (status) => async (request, response) => {
    bodies.push(JSON.parse(await text(request)));
    answering(status)(request, response);
  };
  web.route('/s3cret', ...statuses.map(handler));
  return bodies;
}

test('after sees the committed rows, and is told when there was nothing new', async () => {
  const seen = [];
  work.mockImplementation(async (_, { query }) => {
    await query('vacuum trees');
    seen.push(...(await query('select count(*)::int from trees where tree <> $1', ['oak'])));
  });
  const spec = { ...trees, after: ['work', 'record', 'RECORD'], onFailure: 'record' };
  const result = await loader.load(spec);
  await loader.load(spec);

  expect(seen).toEqual([{ count: 2 }, { count: 2 }]);
  expect(recorded()).toMatchObject([
    {
      event: 'after',
      result,
      publishedTables: ['public.trees'],
      text: 'Published to `public.trees`: 2 rows added.',
    },
    { event: 'after', result: { status: 'no-op' }, publishedTables: [] },
  ]);
  expect(recorded()[0].id).not.toBe(recorded()[1].id);
});

test('a repeat under an idempotency key has the same id', async () => {
  const spec = { ...trees, idempotencyKey: 'monday', after: 'record' };
  await loader.load(spec);
  await loader.load(spec);
  const [first, second] = recorded();
  expect(second.id).toBe(first.id);
});

test('a webhook is tried again with the same body', async () => {
  const bodies = chatAnswers(503, 200);
  const result = await loader.load({ ...trees, after: 'ops-chat' });
  expect(result.warnings).toEqual([]);
  expect(bodies).toMatchObject([{ result }, bodies[0]]);
  expect(web.requests[1]).toMatchObject({ 'idempotency-key': bodies[0].id });
});

test('hooks that fail leave the load published, and the URL out of its history', async () => {
  chatAnswers(500);
  work.mockRejectedValue(forGood(`No luck at ${webhooks.get('ops_chat')}`));
  const after = ['ops-chat', 'work', 'record'];
  const handle = await loader.start({ ...trees, after, onFailure: 'record', failOnWarning: true });
  const result = await resultOf(handle);

  expect(result).toMatchObject({
    status: 'published',
    warnings: [
      'The hook "ops-chat" failed: Its server answered 500 Internal Server Error.',
      'The hook "work" failed: No luck at ***',
    ],
    warningDetails: [{ code: 'HOOK_FAILED' }, { code: 'HOOK_FAILED' }],
  });
  expect(recorded()).toMatchObject([{ event: 'after', result }]);
  expect(work).toHaveBeenCalledOnce();
  const history = JSON.stringify((await handle.fetchHistory()).events, function (key, value) {
    return this[key] instanceof Uint8Array ? Buffer.from(this[key]).toString() : value;
  });
  expect(history).toContain('No luck at');
  expect(history).not.toContain('s3cret');
});

test.each([
  ['NO_FILES', { source: 'none.csv' }],
  ['INVALID_SPEC', { mood: 'append' }],
  ['INVALID_SPEC', { after: 'https://chat.example.com/s3cret' }],
  ['UNKNOWN_HOOK', { after: 'refresh' }],
  ['UNKNOWN_CONNECTION', { connection: 'other' }],
  ['DATABASE_UNAVAILABLE', { connection: 'down' }],
])('onFailure hears of %s, and does not hide it by failing', async (code, fields) => {
  // The web server hangs up on PostgreSQL's greeting.
  loader.connections.set('down', `${web.origin.replace('http', 'postgres')}/none`);
  work.mockRejectedValue(forGood('The pager is off.'));
  const error = await loader.failure({ ...trees, onFailure: ['work', 'record'], ...fields });

  expect(error.code).toBe(code);
  expect(error.message).not.toContain('s3cret');
  expect(recorded()).toMatchObject([{ event: 'onFailure', table: 'trees', error }]);
  expect(await loader.db.exists('trees')).toBe(false);
});

test('a dry run checks the names, and calls nothing', async () => {
  const spec = { ...trees, dryRun: true, after: 'record', onFailure: 'record' };
  await loader.load(spec);
  const error = await loader.failure({ ...spec, onFailure: ['record', 'pager'] });
  expect(error.message).toContain('The worker has no hook "pager"');
  expect(record).not.toHaveBeenCalled();
});

test('a cancelled load calls nothing', async () => {
  const paused = loader.probes.holdOnce('plan.committed');
  const handle = await loader.start({ ...trees, after: 'record', onFailure: 'record' });
  await paused.reached;
  await handle.cancel();
  await failureOf(handle);
  paused.release();
  expect(record).not.toHaveBeenCalled();
});

test('a cancellation after the commit stops no hook', async () => {
  const handle = await loader.start({ ...trees, after: ['work', 'record'] });
  work.mockImplementation(async () => {
    expect(await handle.query('progress')).toMatchObject({ step: 'hooks' });
    await handle.cancel();
  });
  expect(await resultOf(handle)).toMatchObject({ status: 'published', warnings: [] });
  expect(record).toHaveBeenCalledOnce();
});

function startPipeline(pipeline) {
  const options = { taskQueue: loader.taskQueue, workflowId: randomUUID(), args: [pipeline] };
  return loader.client.workflow.start('gapfreePipeline', options);
}

const shrubs = { source: { rows: [{ shrub: 'box' }] }, table: 'shrubs' };

test.each([false, true])('a pipeline calls its hooks last, with atomic: %s', async (atomic) => {
  const seen = [];
  work.mockImplementation(async (_, { query }) => {
    seen.push(...(await query(`select to_regclass('shrubs') is not null as "hasShrubs"`)));
    throw forGood('No.');
  });
  const loads = [{ ...trees, after: ['work', 'record'] }, shrubs];
  const result = await resultOf(
    await startPipeline({ name: 'wood', atomic, loads, after: ['record', 'work'] }),
  );

  expect(seen).toEqual([{ hasShrubs: atomic }, { hasShrubs: true }]);
  expect(recorded()).toMatchObject([
    { table: 'public.trees' },
    { pipeline: 'wood', result: { loads: result.loads } },
  ]);
  expect(recorded()[1].text).toMatch(/^The pipeline `wood` published 2 of 2 loads. 1 warning.\n/);
  const failed = { warningDetails: [{ code: 'HOOK_FAILED' }] };
  expect(result).toMatchObject({ ...failed, loads: [failed, { warnings: [] }] });
});

test('an atomic pipeline that fails calls no after', async () => {
  const loads = [trees, { source: 'none.csv', table: 'none' }];
  const hooked = { after: 'work', onFailure: 'record' };
  const error = await failureOf(
    await startPipeline({ atomic: true, loads, defaults: hooked, ...hooked }),
  );
  expect(recorded()).toMatchObject([{ table: 'none' }, { pipeline: null, error }]);
  expect(work).not.toHaveBeenCalled();
});

test.each([
  ['UNKNOWN_HOOK', { loads: [trees], after: 'refresh', onFailure: 'record' }],
  ['UNKNOWN_HOOK', [trees, { ...shrubs, after: 'refresh', onFailure: 'record' }]],
  ['INVALID_SPEC', { loads: [trees, {}], defaults: { onFailure: 'record' } }],
])('a pipeline with %s loads nothing, and says so once', async (code, pipeline) => {
  const error = await failureOf(await startPipeline(pipeline));
  expect(recorded()).toMatchObject([{ error: { ...error, code } }]);
  expect(await loader.db.exists('trees')).toBe(false);
});
