import { randomInt } from 'node:crypto';
import getPort, { clearLockedPorts } from 'get-port';
import { GapfreeError, messageOf } from '../core/errors.js';

export const loopback = '127.0.0.1';

/** Below the range of outgoing connections, so that none takes the port of a restarting server. */
const spare = { from: 10_000, to: 30_000, tries: 100 };

/** The first of `preferred` that is free, else any free port. Never one of `taken`. */
export async function choosePort(preferred: number[], taken: number[] = []): Promise<number> {
  const others = Array.from({ length: spare.tries }, () => randomInt(spare.from, spare.to));
  // get-port withholds the ports that it gave lately, but a restarted server wants its own again.
  clearLockedPorts();
  // macOS would let us bind loopback in front of a server that listens on every address.
  const host = process.platform === 'darwin' ? undefined : loopback;
  try {
    return await getPort({ port: [...preferred, ...others], exclude: taken, host });
  } catch (cause) {
    const problem = `Could not listen on any port of ${loopback}: ${messageOf(cause)}`;
    throw new GapfreeError('STACK_FAILED', problem);
  }
}
