import { inspect } from 'node:util';
import { caseOf } from './cases.js';
import { check, type Outcome } from './check.js';

export interface Report extends Partial<Outcome> {
  fault?: string;
  cpuMs?: number;
  /** The most that the process has held so far. */
  peakMiB?: number;
}

process.on('message', async ({ seed, index }) => {
  const one = caseOf(seed, index);
  const before = process.cpuUsage();
  const outcome = await check(one).catch((error) => ({ fault: inspect(error).slice(0, 1500) }));
  const { user, system } = process.cpuUsage(before);
  const peakMiB = process.resourceUsage().maxRSS / 1024;
  process.send({ ...outcome, cpuMs: (user + system) / 1000, peakMiB } satisfies Report);
});
