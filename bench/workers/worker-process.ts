import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

/** What a worker logs when an attempt of a step ends. */
export interface FinishedStep {
  step: string;
  atMs: number;
}

export interface WorkerProcess {
  pid: number;
  /** Resolves to all the steps that it ran. */
  stop(): Promise<FinishedStep[]>;
}

/** Starts `gapfree worker`, and waits until it polls its queue. */
export async function startWorkerProcess(
  cli: string,
  env: NodeJS.ProcessEnv,
): Promise<WorkerProcess> {
  const child = spawn(process.execPath, [cli, 'worker', '--log-format', 'json'], {
    env,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const closed = once(child, 'close');
  process.on('exit', () => child.kill());
  const lines: string[] = [];
  await new Promise<void>((resolve, reject) => {
    createInterface(child.stderr).on('line', (line) => {
      lines.push(line);
      if (line.includes('Polling the task queue')) resolve();
    });
    closed.then(() => reject(new Error(`A worker did not start:\n${lines.join('\n')}`)), reject);
  });
  return {
    pid: child.pid as number,
    async stop() {
      child.kill();
      await closed;
      return lines
        .filter((line) => line.includes('"message":"Step finished"'))
        .map((line) => JSON.parse(line))
        .map(({ step, time }) => ({ step, atMs: Date.parse(time) }));
    },
  };
}
