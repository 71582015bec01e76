import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import type { Probe } from '../../core/probes.js';

const main = fileURLToPath(new URL('worker-process-main.js', import.meta.url));

export interface WorkerProcessOptions {
  temporalAddress: string;
  databaseUrl: string;
  taskQueue: string;
  /** Where relative sources start. */
  folder: string;
  /** Runs in this process, while the child's step waits for it. */
  probe?: Probe;
  concurrency?: number;
  retryDeadlineMs?: number;
  graceMs?: number;
}

/** A worker in a process of its own, running dist/. Resolves once it polls. It dies with us. */
export async function startWorkerProcess({ probe, ...options }: WorkerProcessOptions) {
  const child = fork(main, { execArgv: [], stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
  const exited = once(child, 'exit').then(([code, signal]) => ({ code, signal }));
  // A probe may be released after the child has died.
  const send = (message) => child.send(message, () => {});

  await new Promise((resolve, reject) => {
    child.on('message', async ({ ready, id, point, details }) => {
      if (ready) return resolve(undefined);
      try {
        await probe?.(point, details);
        send({ id });
      } catch (error) {
        send({ id, failure: String(error) });
      }
    });
    exited.then(() => reject(new Error('The worker process ended while starting.')), reject);
    send(options);
  });

  const end = (signal: NodeJS.Signals) => {
    child.kill(signal);
    return exited;
  };
  return {
    pid: child.pid,
    /** Resolves to `{code, signal}`, as `kill` and `stop` do. */
    exited,
    kill: () => end('SIGKILL'),
    stop: () => end('SIGTERM'),
    freeze: () => child.kill('SIGSTOP'),
    thaw: () => child.kill('SIGCONT'),
  };
}
