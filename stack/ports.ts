import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';
import { GapfreeError } from '../core/errors.js';

export const loopback = '127.0.0.1';

/** Below the range of outgoing connections, so that none takes the port of a restarting server. */
const spare = { from: 10_000, to: 30_000, tries: 100 };

/** The first of `preferred` that is free, else any free port. Never one of `taken`. */
export async function choosePort(preferred: number[], taken: number[] = []): Promise<number> {
  const others = Array.from({ length: spare.tries }, () => randomInt(spare.from, spare.to));
  for (const port of [...preferred, ...others]) {
    if (!taken.includes(port) && (await isFree(port))) return port;
  }
  throw new GapfreeError('STACK_FAILED', `Could not listen on any port of ${loopback}.`);
}

async function isFree(port: number): Promise<boolean> {
  // macOS would let us bind loopback in front of a server that listens on every address.
  if (process.platform === 'darwin' && !(await canListen(port, '0.0.0.0'))) return false;
  return canListen(port, loopback);
}

function canListen(port: number, host: string): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = createServer((socket) => socket.destroy());
    probe.once('error', () => resolve(false));
    probe.listen({ port, host, exclusive: true }, () => probe.close(() => resolve(true)));
  });
}
