import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../core/errors.js';
import { cannotListen, type ListenAddress } from './address.js';

/** Passes by resolving to anything but `false`. */
export type Check = () => unknown;

export interface HealthServer {
  close(): Promise<void>;
}

const patienceMs = 3000;

/** `/health` runs every check, and `/live` none. Answers give no reason, as anyone may ask. */
export async function serveHealth(
  address: ListenAddress,
  checks: Record<string, Check>,
): Promise<HealthServer> {
  const shared = Object.entries(checks).map(([name, check]) => [name, oneAtATime(check)] as const);
  const server = createServer(async ({ url = '' }, response) => {
    const [path] = url.split('?');
    if (path === '/live') return answer(response, 200, { ok: true });
    if (path !== '/health') return answer(response, 404, { paths: ['/health', '/live'] });
    const results = await Promise.all(shared.map(async ([name, run]) => [name, await run()]));
    const ok = results.every(([, passed]) => passed);
    answer(response, ok ? 200 : 503, { ok, ...Object.fromEntries(results) });
  });
  await once(server.listen(address), 'listening').catch((error: unknown) => {
    throw cannotListen('health', address, messageOf(error));
  });
  return {
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

/** Requests share a check that is under way, so that none pile up behind a server that hangs. */
function oneAtATime(check: Check): () => Promise<boolean> {
  let running: Promise<boolean> | undefined;
  return () => {
    running ??= Promise.resolve()
      .then(check)
      .then(
        (outcome) => outcome !== false,
        () => false,
      )
      .finally(() => {
        running = undefined;
      });
    return Promise.race([running, sleep(patienceMs, false, { ref: false })]);
  };
}

function answer(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': 'application/json', 'cache-control': 'no-store' });
  response.end(`${JSON.stringify(body)}\n`);
}
