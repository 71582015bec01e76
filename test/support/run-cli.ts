import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';

const main = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** What a test does not set leads nowhere: to no server of the developer's, and to no new one. */
const nowhere = {
  GAPFREE_HOME: '/dev/null/gapfree',
  TEMPORAL_CONFIG_FILE: '/nonexistent/temporal.toml',
};

export interface CliOptions {
  env?: NodeJS.ProcessEnv;
  cwd?: string;
  input?: string | Buffer;
}

/** Starts the built command. It is killed if it outlives its test. */
export function startCli(args: string[], { env, cwd = tmpdir(), input }: CliOptions = {}) {
  const child = spawn(process.execPath, [main, ...args], {
    cwd,
    env: { ...process.env, ...nowhere, ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  child.stdin.on('error', () => {}).end(input);

  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  return {
    child,
    /** `json` is the whole of standard output, parsed. */
    ended: once(child, 'close').then(([code]) => ({
      code,
      ...output,
      get json() {
        return args.includes('--json') ? JSON.parse(output.stdout) : undefined;
      },
    })),
    /** Waits for text on standard error. */
    says: (text: string) =>
      vi.waitFor(
        () => {
          if (!output.stderr.includes(text)) throw new Error(`No "${text}" in:\n${output.stderr}`);
        },
        { timeout: 60_000 },
      ),
  };
}

export function runCli(args: string[], options?: CliOptions) {
  return startCli(args, options).ended;
}
