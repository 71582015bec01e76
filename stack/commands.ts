import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { basename } from 'node:path';
import { GapfreeError } from '../core/errors.js';

export type Log = (line: string) => void;

export interface Account {
  uid: number;
  gid: number;
}

export interface Command {
  program: string;
  args: string[];
  env?: NodeJS.ProcessEnv;
  /** Who runs it, when that is not us. */
  account?: Account;
  /** A folder that the program gets already open, and reaches as `handedFolderPath`. */
  handedFolder?: string;
}

export const handedFolderPath = '/proc/self/fd/3';

const commandTimeoutMs = 15 * 60_000;
const tailLines = 15;

/** A server outlives the command that starts it, so it gets none of that command's secrets. */
export function serverEnvironment(extra: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const { PATH, HOME, LD_LIBRARY_PATH, TZ } = process.env;
  return { PATH, HOME, LD_LIBRARY_PATH, TZ, ...extra };
}

/** Runs a command to its end and returns what it printed. */
export async function run(command: Command, input = ''): Promise<string> {
  const child = launch(command, 'pipe', { timeout: commandTimeoutMs });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (text) => {
      output += text;
    });
  }
  // A program that ends without reading its input is judged by its exit code.
  child.stdin?.on('error', () => {}).end(input);
  const [code, signal] = await once(child, 'close');
  if (code === 0) return output;
  const ending = signal ?? `exit code ${code}`;
  throw new GapfreeError(
    'STACK_FAILED',
    `${basename(command.program)} ended with ${ending}:\n${tail(output)}`,
  );
}

/** Starts a command that outlives this process and its terminal, and returns its pid. */
export async function startDetached(command: Command, logFile: string): Promise<number> {
  const log = openSync(logFile, 'a', 0o600);
  try {
    const child = launch(command, log, { detached: true });
    child.unref();
    await once(child, 'spawn');
    return child.pid as number;
  } finally {
    closeSync(log);
  }
}

export function tail(output: string): string {
  return output.trimEnd().split('\n').slice(-tailLines).join('\n').replace(/^/gm, '  ');
}

function launch(
  { program, args, env, account, handedFolder }: Command,
  output: 'pipe' | number,
  options: { timeout?: number; detached?: boolean },
): ChildProcess {
  const handed = handedFolder === undefined ? [] : [openSync(handedFolder, 'r')];
  try {
    return spawn(program, args, {
      cwd: '/',
      env,
      stdio: [output === 'pipe' ? 'pipe' : 'ignore', output, output, ...handed],
      ...account,
      ...options,
    });
  } finally {
    handed.forEach(closeSync);
  }
}
