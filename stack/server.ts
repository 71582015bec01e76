import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { GapfreeError } from '../core/errors.js';
import { type Command, type Log, startDetached, tail } from './commands.js';
import { withLock } from './lock.js';
import { loopback, type ReservedPort, reservePort } from './ports.js';
import { endProcess, identify, isRunning, waitUntil } from './processes.js';
import { readRecord, runningServer, type ServerRecord, writeRecord } from './server-record.js';

export interface Server {
  /** Names its files in the home. */
  name: string;
  title: string;
  usualPorts: number[];
  /** Finds the program and readies its data. Returns how to run it on given ports. */
  prepare(home: string, log: Log): Promise<(ports: number[]) => Command>;
  isReady(home: string, record: ServerRecord, output: string): boolean;
  /** Output of a failed start that another try can cure. */
  passingFailure: RegExp;
  /** From the gentlest; each is sent only if the one before did not end it. */
  stopSignals: NodeJS.Signals[];
}

export interface StartOptions {
  home: string;
  log: Log;
  /** What to try when the ports of the last start are taken, or there was none. */
  ports: 'usual' | 'free';
}

/** PostgreSQL may have a large load to replay after a crash. */
const readyTimeoutMs = 5 * 60_000;
const stopTimeoutMs = 30_000;
const retries = { most: 40, pauseMs: 500 };

export async function startServer(server: Server, options: StartOptions): Promise<ServerRecord> {
  const { home } = options;
  const running = runningServer(home, server.name);
  if (running) return running;

  if (mkdirSync(home, { recursive: true })) writeFileSync(join(home, '.gitignore'), '*\n');
  return withLock(lockOf(server, home), async () => {
    // Another process has started it meanwhile, or died while waiting for it.
    const last = readRecord(home, server.name);
    if (last && isRunning(last) && (last.ready || (await becomesReady(server, home, last)))) {
      return { ...last, ready: true };
    }
    return launch(server, options, last?.ports ?? []);
  });
}

/** Says whether there was a server to stop. It has gone when this returns. */
export async function stopServer(
  server: Server,
  home: string,
  signals: NodeJS.Signals[] = server.stopSignals,
): Promise<boolean> {
  if (!existsSync(lockOf(server, home))) return false;
  return withLock(lockOf(server, home), async () => {
    const record = readRecord(home, server.name);
    if (!record || !isRunning(record)) return false;
    for (const signal of signals) {
      if (await endProcess(record, signal, stopTimeoutMs)) return true;
    }
    throw failure(server, home, `(pid ${record.pid}) does not stop`);
  });
}

async function launch(
  server: Server,
  options: StartOptions,
  lastPorts: number[],
): Promise<ServerRecord> {
  const { home, log } = options;
  const commandFor = await server.prepare(home, log);
  const file = logFile(server, home);
  for (let attempt = 1; ; attempt++) {
    const reserved = await reservePorts(server, options, lastPorts);
    try {
      const ports = reserved.map(({ port }) => port);
      if (attempt === 1) log(`Starting ${server.title} on ${loopback}:${ports[0]}`);
      // Each start has a log of its own, and the last run's is kept to explain a crash.
      if (existsSync(file)) renameSync(file, `${file}.${attempt === 1 ? 'previous' : 'failed'}`);

      const started = identify(await startDetached(commandFor(ports), file));
      if (started) {
        const record = { ...started, ports, ready: false };
        writeRecord(home, server.name, record);
        if (await becomesReady(server, home, record)) return { ...record, ready: true };
      }
    } finally {
      for (const { release } of reserved) release();
    }
    if (attempt === retries.most || !server.passingFailure.test(outputOf(server, home))) {
      throw failure(server, home, 'ended while it was starting');
    }
    await sleep(retries.pauseMs);
  }
}

async function reservePorts(
  server: Server,
  options: StartOptions,
  lastPorts: number[],
): Promise<ReservedPort[]> {
  const ports: ReservedPort[] = [];
  for (const [index, usual] of server.usualPorts.entries()) {
    const preferred = lastPorts.slice(index, index + 1);
    if (options.ports === 'usual') preferred.push(usual);
    ports.push(await reservePort(preferred));
  }
  return ports;
}

/** False when the server ends instead. */
async function becomesReady(server: Server, home: string, record: ServerRecord): Promise<boolean> {
  const settled = (): boolean =>
    !isRunning(record) || server.isReady(home, record, outputOf(server, home));
  if (!(await waitUntil(settled, readyTimeoutMs))) {
    throw failure(server, home, `(pid ${record.pid}) is running but has not become ready`);
  }
  if (!isRunning(record)) return false;
  writeRecord(home, server.name, { ...record, ready: true });
  return true;
}

function failure(server: Server, home: string, what: string): GapfreeError {
  const problem = `${server.title} ${what}. Its log ends:\n${tail(outputOf(server, home))}`;
  return new GapfreeError('STACK_FAILED', problem, {
    remedy: `The whole log is ${logFile(server, home)}.`,
  });
}

function outputOf(server: Server, home: string): string {
  const file = logFile(server, home);
  return existsSync(file) ? readFileSync(file, 'utf8') : '';
}

function logFile(server: Server, home: string): string {
  return join(home, `${server.name}.log`);
}

function lockOf(server: Server, home: string): string {
  return join(home, `${server.name}.lock`);
}
