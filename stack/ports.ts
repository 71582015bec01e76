import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import getPort, { clearLockedPorts } from 'get-port';
import { GapfreeError, messageOf } from '../core/errors.js';
import { hasCode } from './processes.js';

export const loopback = '127.0.0.1';

/** Below the range of outgoing connections, so that none takes the port of a restarting server. */
const spare = { from: 10_000, to: 30_000, tries: 100 };

/** The first of `preferred` that is free, else any free port. Never one of `taken`. */
export async function choosePort(preferred: number[], taken: number[] = []): Promise<number> {
  // get-port withholds the ports that it gave lately, but a restarted server wants its own again.
  clearLockedPorts();
  // macOS would let us bind loopback in front of a server that listens on every address.
  const host = process.platform === 'darwin' ? undefined : loopback;
  try {
    return await getPort({ port: [...preferred, ...sparePorts()], exclude: taken, host });
  } catch (cause) {
    const problem = `Could not listen on any port of ${loopback}: ${messageOf(cause)}`;
    throw new GapfreeError('STACK_FAILED', problem);
  }
}

export interface ReservedPort {
  port: number;
  release(): void;
}

/**
 * Chooses a port, and keeps other stacks off it while a server gets ready to listen there. The mark is
 * the UDP port of the same number: it is not in the server's way, and it goes if this process dies.
 */
export async function reservePort(preferred: number[]): Promise<ReservedPort> {
  for (const port of [...preferred, ...sparePorts()]) {
    const mark = createSocket('udp4').bind(port, loopback).unref();
    const release = (): void => void mark.close();
    const isOurs = await once(mark, 'listening').then(
      () => true,
      (error) => !hasCode(error, 'EADDRINUSE'),
    );
    // Only the holder of the mark tries the port, since trying it takes it for a moment.
    if (isOurs && (await choosePort([port])) === port) return { port, release };
    release();
  }
  throw new GapfreeError('STACK_FAILED', `Could not find a free port of ${loopback}.`);
}

function sparePorts(): number[] {
  return Array.from({ length: spare.tries }, () => randomInt(spare.from, spare.to));
}
