import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:http2';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../client/index.js';

const spec = { source: 'a.csv', table: 't' };
const closed = { code: 'TEMPORAL_UNAVAILABLE', message: expect.stringContaining('was closed') };
const grpc = { ':status': 200, 'content-type': 'application/grpc' };

/** Answers a greeting and a start with an empty message, and emits every other call by its name. */
async function connectToMock(options = {}, answerAfterMs = 0) {
  const calls = new EventEmitter();
  const server = createServer().on('stream', async (stream, headers) => {
    const method = headers[':path'].split('/').at(-1);
    stream.on('error', () => {}).resume();
    if (!/^(GetSystemInfo|StartWorkflowExecution)$/.test(method)) return calls.emit(method, stream);
    if (answerAfterMs) await sleep(answerAfterMs);
    stream.respond(grpc, { waitForTrailers: true });
    stream.on('wantTrailers', () => stream.sendTrailers({ 'grpc-status': 0 })).end(Buffer.alloc(5));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = `127.0.0.1:${server.address().port}`;
  const gapfree = await connect({ address, tls: false, ...options });
  onTestFinished(async () => {
    await gapfree.close();
    server.close();
  });
  return { gapfree, calls };
}

test('closing during an outage fails the call that was to be retried, and throws nowhere else', async () => {
  const { gapfree, calls } = await connectToMock();
  const finding = gapfree.find('any');
  for (let refusals = 0; refusals < 2; refusals++) {
    const [stream] = await once(calls, 'DescribeWorkflowExecution');
    stream.respond({ ...grpc, 'grpc-status': 14 }, { endStream: true });
    await once(stream, 'close');
  }
  // The answer to this follows the refusal, so by then the retry is on its timer.
  await gapfree.start(spec);
  await gapfree.close();
  await expect(finding).rejects.toMatchObject(closed);
  await expect(gapfree.start(spec)).rejects.toMatchObject(closed);
});

test('closing ends a wait for a result, which would keep the program alive', async () => {
  const { gapfree, calls } = await connectToMock();
  const result = (await gapfree.start(spec)).result().catch((error) => error);
  const [poll] = await once(calls, 'GetWorkflowExecutionHistory');
  await Promise.all([once(poll, 'close'), gapfree.close()]);
  expect(await result).toMatchObject(closed);
});

test('a load or a client that is logged shows nothing of its connection', async () => {
  const { gapfree } = await connectToMock({ apiKey: 'hunter2', metadata: { token: 'hunter2' } });
  const load = await gapfree.start(spec);
  expect(inspect([gapfree, load], { depth: null })).not.toContain('hunter2');
  expect(Object.keys(JSON.parse(JSON.stringify(load)))).toEqual(['workflowId', 'runId']);
});

test('a Temporal that is slow to greet is waited for', async () => {
  await expect(connectToMock({}, 3200)).resolves.toHaveProperty('gapfree');
});

test('where nothing listens, the error says so', async () => {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = `127.0.0.1:${server.address().port}`;
  await once(server.close(), 'close');
  await expect(connect({ address, tls: false })).rejects.toThrow(/cannot be reached.*ECONNREFUSED/);
});
