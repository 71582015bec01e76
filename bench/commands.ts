import { fileURLToPath } from 'node:url';
import type { Command } from './timed-run.js';

export const cliPath = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const reportPeakMemory = new URL('report-peak-memory.js', import.meta.url).href;

/** `gapfree load` of a spec. It prints the result as JSON. */
export function gapfreeLoad(spec: object, ...flags: string[]): Command {
  return {
    program: process.execPath,
    args: ['--import', reportPeakMemory, cliPath, 'load', '--spec', '-', '--json', ...flags],
    input: JSON.stringify(spec),
  };
}

/** Hand-written SQL, in one transaction. */
export function psql(script: string): Command {
  return {
    program: 'psql',
    args: ['--no-psqlrc', '--set=ON_ERROR_STOP=1', '--single-transaction', '--file=-'],
    input: script,
  };
}

/** The lines of a psql script that copy files into `target`, such as `orders (a, b)`. */
export function copyLines(target: string, files: string[], options = 'FORMAT csv, HEADER'): string {
  const copy = (file: string): string =>
    `\\copy ${target} FROM '${file.replaceAll("'", "''")}' WITH (${options})\n`;
  return files.map(copy).join('');
}
