// A service that takes rows over HTTP and loads them. docs/services.md says how to run it.
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { connect, errorKinds, GapfreeError, type Spec } from 'gapfree/client';

const maxBodyBytes = 1024 * 1024;
const gapfree = await connect();

type Reply = [status: number, body: unknown];

const refusal = (status: number, message: string): Reply => [status, { error: { message } }];

async function startLoad(request: IncomingMessage): Promise<Reply> {
  const { 'content-length': length, 'content-type': type } = request.headers;
  if (!type?.startsWith('application/json')) return refusal(415, 'Send application/json.');
  if (length === undefined) return refusal(411, 'Send a Content-Length.');
  if (Number(length) > maxBodyBytes) return refusal(413, 'Send at most 1 MiB.');
  const rows = await json(request).catch(() => undefined);
  if (!Array.isArray(rows)) return refusal(400, 'Send a JSON array of objects.');

  // The service chooses the table. With the header, a caller may repeat a request safely.
  const spec: Spec = {
    source: { rows },
    table: 'orders',
    idempotencyKey: request.headersDistinct['idempotency-key']?.[0],
  };
  const { workflowId } = await gapfree.start(spec);
  return [202, { url: `/loads/${workflowId}` }];
}

async function showLoad(workflowId: string): Promise<Reply> {
  const load = await gapfree.find(workflowId);
  if (!load) return refusal(404, 'There is no such load.');
  if (await load.isOpen()) return [202, { progress: await load.progress().catch(() => null) }];
  return [200, { result: await load.result() }];
}

async function route(request: IncomingMessage): Promise<Reply> {
  const { method, url = '' } = request;
  if (method === 'POST' && url === '/orders') return startLoad(request);
  const [, workflowId] = /^\/loads\/(load-orders-\w+)$/.exec(url) ?? [];
  if (method === 'GET' && workflowId) return showLoad(workflowId);
  return refusal(404, 'Try POST /orders.');
}

function failure(error: unknown): Reply {
  if (!(error instanceof GapfreeError)) {
    console.error(error);
    return refusal(500, 'The service failed.');
  }
  return [{ usage: 400, terminal: 422, transient: 503 }[errorKinds[error.code]], { error }];
}

const server = createServer(async (request, response) => {
  const [status, body] = await route(request).catch(failure);
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
});

server.listen(Number(process.env.PORT || 3000), '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
