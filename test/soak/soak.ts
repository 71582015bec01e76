import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { faultRate, type Options } from './options.js';
import { persist, type Rig } from './rig.js';
import { endOf, startLoad } from './run-load.js';
import { TableRun } from './table-run.js';
import type { Tally } from './tally.js';

/** Enough that other loads use the time in which some wait for a heartbeat to time out. */
const tablesAtOnce = 14;

export async function soak(rig: Rig, options: Options, tally: Tally): Promise<void> {
  const { seed, kind, fault, seconds = Infinity, loads = 0, faults = 0 } = options;
  const deadline = Date.now() + seconds * 1000;
  let [tablesBegun, loadsBegun] = [0, 0];
  const wantsMore = (): boolean =>
    Date.now() < deadline &&
    (loads + faults === 0 || loadsBegun < loads || tally.faults.length < faults);

  const unsettled: TableRun[] = [];
  async function lane(): Promise<void> {
    while (wantsMore()) {
      const choice = { seed, kind, fault, number: ++tablesBegun, faultRate: faultRate(options) };
      const run = new TableRun(rig, tally, choice);
      loadsBegun += run.waves.flat().length;
      await run.run();
      if (!(await run.retire({ force: false }))) unsettled.push(run);
    }
  }
  await Promise.all(Array.from({ length: tablesAtOnce }, lane));

  for (const text of await sweep(rig)) tally.violation(text);
  for (const run of unsettled) await run.retire({ force: true });
}

/** The sweeper runs with each plan, so the last terminated loads need a load after them. */
async function sweep(rig: Rig): Promise<string[]> {
  mkdirSync(rig.folder, { recursive: true });
  writeFileSync(join(rig.folder, 'sweep.csv'), 'n\n1\n');
  for (let round = 1; ; round++) {
    await startLoad(rig, `sweep-${round}`, { table: 'sweep', source: 'sweep.csv' });
    const { outcome, result } = await endOf(rig, `sweep-${round}`);
    if (!result) return [`the load that runs the sweeper ended as ${outcome}`];
    const leftovers = await persist(() =>
      rig.query(`
        select 'leftover table: ' || oid::regclass as text from pg_class
        where relkind in ('r', 'p') and (relpersistence = 'u' or relname like 'stage\\_%')
        union all
        select 'load left open: ' || workflow_id from gapfree.loads where state = 'open'`),
    );
    // An attempt of a terminated load may still be running, and holding its row.
    if (leftovers.length === 0 || round === 20) return leftovers.map((row) => row.text);
    await sleep(4000);
  }
}
