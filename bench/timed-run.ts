import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';

export interface Command {
  program: string;
  args: string[];
  input?: string;
  /** Added to the servers' variables. */
  env?: Record<string, string>;
}

export interface Measurement {
  seconds: number;
  stdout: string;
  /** Peak resident memory, if the program wrote it to file descriptor 3. */
  peakBytes?: number;
  /** How long an INSERT by someone else would have had to wait, if that was watched. */
  blockedSeconds?: number;
  steps?: StepTime[];
  /** How many steps each worker ran. */
  shares?: number[];
}

/** In seconds: how long a step of a load took, and its processor time in each program. */
export interface StepTime {
  step: string;
  elapsed: number;
  node: number;
  postgres: number;
}

/** Times a whole command, from its start to its exit. */
export async function timedRun(command: Command, env: NodeJS.ProcessEnv): Promise<Measurement> {
  const started = performance.now();
  const child = spawn(command.program, command.args, {
    env: { ...env, ...command.env },
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
  });
  // A program that ends before it has read its input is reported by its exit code.
  child.stdin?.on('error', () => {}).end(command.input);
  const [[code], stdout, errors, peak] = await Promise.all([
    once(child, 'exit'),
    text(child.stdout as Readable),
    text(child.stderr as Readable),
    text(child.stdio[3] as Readable),
  ]);
  const seconds = (performance.now() - started) / 1000;
  if (code !== 0)
    throw new Error(`${command.program} ended with code ${code}:\n${errors}${stdout}`);
  return { seconds, stdout, peakBytes: peak ? Number(peak) : undefined };
}
