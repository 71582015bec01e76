import { type ChildProcess, fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { caseOf } from './cases.js';
import type { Report } from './child.js';

/** For one case. Its time is the processor's, so that a busy machine fails none. */
const bounds = {
  cpuMs: 5000,
  cpuMsPerField: 0.001,
  heapMiB: 256,
  peakMiB: 768,
  silenceMs: 120_000,
};
const mostFailures = 10;

function readOptions(): { seed: string; seconds: number; only?: number } {
  try {
    const text = { type: 'string' } as const;
    const { values } = parseArgs({ options: { seed: text, seconds: text, case: text } });
    const { seed = randomBytes(4).toString('hex'), seconds = '60', case: only } = values;
    if (!/^[\w.]+$/.test(seed)) throw new Error('--seed takes letters, digits, _ and dots.');
    if (![seconds, only ?? '0'].every((value) => /^\d+$/.test(value)))
      throw new Error('--seconds and --case take whole numbers.');
    return { seed, seconds: Number(seconds), only: only ? Number(only) : undefined };
  } catch (error) {
    console.error(`${error.message}\nUsage: npm run fuzz -- [--seconds N] [--seed S] [--case N]`);
    process.exit(2);
  }
}

/** Cases run in another process, so that one which hangs or runs out of memory can be named. */
function startChild(): ChildProcess {
  return fork(new URL('child.ts', import.meta.url), {
    execArgv: [...process.execArgv, `--max-old-space-size=${bounds.heapMiB}`],
  });
}

function run(child: ChildProcess, seed: string, index: number): Promise<Report> {
  return new Promise((resolve) => {
    const end = (report: Report): void => {
      clearTimeout(timer);
      child.off('message', end).off('exit', died);
      resolve(report);
    };
    const died = (code, signal) => end({ fault: `The process ended with ${signal ?? code}.` });
    const timer = setTimeout(end, bounds.silenceMs, { fault: 'It hangs.' });
    child.on('message', end).on('exit', died).send({ seed, index });
  });
}

function faultOf({ fault, cpuMs, peakMiB, fields }: Report): string | undefined {
  if (fault) return fault;
  if (cpuMs > bounds.cpuMs + fields * bounds.cpuMsPerField)
    return `It took ${Math.round(cpuMs)} ms for ${fields} fields.`;
  return peakMiB > bounds.peakMiB ? `It took ${Math.round(peakMiB)} MiB.` : undefined;
}

function tell(seed: string, index: number, fault: string): void {
  const { name, bytes, options } = caseOf(seed, index);
  const path = join(mkdtempSync(join(tmpdir(), 'gapfree-fuzz-')), name);
  writeFileSync(path, bytes);
  console.log(`Case ${index} failed: ${path}, read with ${JSON.stringify(options)}\n${fault}`);
  console.log(`Again: npm run fuzz -- --seed ${seed} --case ${index}\n`);
}

const { seed, seconds, only } = readOptions();
console.error(`Fuzzing with the seed ${seed}`);
const deadline = performance.now() + 1000 * seconds;
const tally = { failed: 0 };
const worst = { index: 0, cpuMs: 0, peakMiB: 0 };
let child = startChild();
let cases = 0;
process.on('exit', () => child.kill('SIGKILL'));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

do {
  const index = only ?? cases;
  const report = await run(child, seed, index);
  const fault = faultOf(report);
  const kind = fault ? 'failed' : report.kind;
  tally[kind] = (tally[kind] ?? 0) + 1;
  cases++;
  if (report.cpuMs > worst.cpuMs) Object.assign(worst, { index, cpuMs: report.cpuMs });
  worst.peakMiB = Math.max(worst.peakMiB, report.peakMiB ?? 0);
  if (fault) {
    tell(seed, index, fault);
    child.kill('SIGKILL');
    child = startChild();
  }
} while (only === undefined && performance.now() < deadline && tally.failed < mostFailures);

const outcomes = Object.entries(tally).map(([kind, count]) => `${count} ${kind}`);
console.log(`${cases} cases with the seed ${seed}: ${outcomes.join(', ')}`);
console.log(
  `Slowest: case ${worst.index}, ${Math.round(worst.cpuMs)} ms. Most memory: ${Math.round(worst.peakMiB)} MiB`,
);
process.exit(tally.failed === 0 ? 0 : 1);
