import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import type { StepTime } from '../timed-run.js';
import type { FinishedStep } from './worker-process.js';

const sampleMs = 50;
const ticksPerSecond = 100;
/** PostgreSQL's own work, such as checkpoints, which no step waits for. */
const background = 'background';

/** The processor time that one process used since it was last looked at. */
export interface Usage {
  program: 'node' | 'postgres';
  atMs: number;
  seconds: number;
  /** Where the time of day does not tell. */
  step?: string;
}

/** An early publish runs beside stage, and is known by its lock. */
const serverProcesses = {
  name: 'server-processes',
  text: `SELECT pid, CASE
           WHEN backend_type NOT IN ('client backend', 'parallel worker') THEN '${background}'
           WHEN pid IN (SELECT pid FROM pg_locks WHERE relation = to_regclass('public.orders')
                        AND mode = 'ShareRowExclusiveLock') THEN 'publish'
         END AS step
         FROM pg_stat_activity WHERE pid <> pg_backend_pid()`,
};

/** Samples the workers and a PostgreSQL on this machine while `work` runs. Needs Linux. */
export async function sampleUsage(
  db: pg.Client,
  workerPids: number[],
  work: () => Promise<void>,
): Promise<Usage[]> {
  const used = new Map<number, number>();
  const sample = async (): Promise<Usage[]> => {
    const { rows } = await db.query<{ pid: number; step: string | null }>(serverProcesses);
    const usage = (program: Usage['program'], pid: number, step?: string): Usage => {
      const before = used.get(pid) ?? 0;
      const now = processorSeconds(pid) ?? before;
      used.set(pid, now);
      return { program, atMs: Date.now(), seconds: now - before, step };
    };
    return [
      ...workerPids.map((pid) => usage('node', pid)),
      ...rows.map(({ pid, step }) => usage('postgres', pid, step ?? undefined)),
    ];
  };

  await sample();
  const samples: Usage[] = [];
  let running = true;
  const watch = async (): Promise<void> => {
    while (running) {
      await sleep(sampleMs);
      samples.push(...(await sample()));
    }
  };
  const worked = work().finally(() => {
    running = false;
  });
  await Promise.all([worked, watch()]);
  return samples;
}

/** Of all its threads, in user and system mode. Undefined if it has just ended. */
function processorSeconds(pid: number): number | undefined {
  try {
    const afterName = readFileSync(`/proc/${pid}/stat`, 'latin1').split(') ')[1].split(' ');
    return (Number(afterName[11]) + Number(afterName[12])) / ticksPerSecond;
  } catch {
    return undefined;
  }
}

/** A step lasts from the end of the step before it until its own last partition ends. */
export function timesOfSteps(
  startedMs: number,
  finished: FinishedStep[],
  samples: Usage[],
): StepTime[] {
  const ends = new Map<string, number>();
  for (const { step, atMs } of finished.toSorted((a, b) => a.atMs - b.atMs)) {
    const name = step === 'publishEarly' ? 'publish' : step;
    ends.delete(name);
    ends.set(name, atMs);
  }
  const [steps, endsMs] = [[...ends.keys()], [...ends.values()]];
  const stepOf = ({ step, atMs }: Usage): string =>
    step ?? steps[endsMs.findIndex((end) => end >= atMs - sampleMs / 2)] ?? steps.at(-1);
  const total = (step: string, program: Usage['program']): number =>
    samples
      .filter((usage) => usage.program === program && stepOf(usage) === step)
      .reduce((sum, { seconds }) => sum + seconds, 0);
  return [...steps, background].map((step, at) => ({
    step,
    elapsed: step === background ? 0 : (endsMs[at] - (endsMs[at - 1] ?? startedMs)) / 1000,
    node: total(step, 'node'),
    postgres: total(step, 'postgres'),
  }));
}
