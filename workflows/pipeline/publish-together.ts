import { CancellationScope } from '@temporalio/workflow';
import type { PlanRef } from '../../core/steps.js';
import { counted } from '../../core/text.js';
import { cancelled, explain } from '../failures.js';
import { requireRoomForLoads } from '../history-room.js';
import { decisiveStep } from '../steps.js';
import type { ChildLoad } from './child-load.js';
import type { Team } from './team.js';

/** What a load was planned against, or why that plan no longer holds. */
type Bases = Map<ChildLoad, PlanRef[] | { stale: string }>;

/**
 * Stages every load, and publishes or rehearses them in one transaction. Returns at the first
 * failure. If the commit is then in doubt, each load learns the truth from the ledger as it gives up.
 */
export async function publishTogether(team: Team): Promise<void> {
  const bases: Bases = new Map();
  while (!team.culprit && team.loads.some(({ result }) => !result)) {
    if (CancellationScope.current().consideredCancelled) throw cancelled();
    if (stageMore(team, bases)) await commit(team, bases);
    else await team.nextChange();
  }
}

/** Plans each load, or plans it again, once those that it builds on are ready. True when all are. */
function stageMore(team: Team, bases: Bases): boolean {
  const ready = new Set<ChildLoad>();
  let lanes = team.freeLanes;
  for (const [at, load] of team.loads.entries()) {
    if (load.result) ready.add(load);
    if (load.result || load.state === 'staging') continue;
    const waits = load.state === 'pending' && load.plan.followsAll && ready.size < at;
    if (waits || !load.buildsOn.every((base) => ready.has(base))) continue;

    const earlier = load.buildsOn.flatMap(({ ref, result }) => (ref && !result ? [ref] : []));
    const known = bases.get(load);
    if (Array.isArray(known) && same(known, earlier)) {
      ready.add(load);
    } else if (lanes-- > 0) {
      requireRoomForLoads(team.loads.length);
      bases.set(load, earlier);
      if (!known) load.start({ earlier });
      else
        load.redo({
          kind: 'replan',
          earlier,
          reason: 'stale' in known ? known.stale : baseChanged,
        });
    } else break;
  }
  return ready.size === team.loads.length;
}

const baseChanged = 'A load that it builds on was planned again.';

function same(a: PlanRef[], b: PlanRef[]): boolean {
  return a.length === b.length && a.every((ref, at) => ref === b[at]);
}

async function commit(team: Team, bases: Bases): Promise<void> {
  // Only a dry run may have several connections. They are rehearsed one after another.
  const staged = team.loads.filter(({ result }) => !result);
  const loads = staged.filter(({ plan }) => plan.connection === staged[0].plan.connection);
  const label = `${team.pipeline.dryRun ? 'Rehearse' : 'Publish'} ${counted(loads.length, 'load')}`;
  requireRoomForLoads(team.loads.length);
  for (const load of loads) load.enter('publishing');
  team.show();

  const outcome = await decisiveStep(`${label} together`)
    .publishTogether(loads.map(({ ref }) => ref as PlanRef))
    .catch((error: unknown) => {
      const cause = explain(error);
      team.find(cause.parts.loadId)?.fail(cause);
      throw error;
    });
  if (outcome.kind === 'finished') {
    for (const [at, load] of loads.entries()) load.finish(outcome.results[at]);
    return;
  }
  for (const load of loads) load.enter('staged');
  if (outcome.kind === 'stale') {
    bases.set(loads[outcome.load], { stale: outcome.reason });
    return;
  }
  for (const { load, partitions } of [outcome, ...outcome.others]) {
    while (team.freeLanes <= 0 && !team.culprit) await team.nextChange();
    if (!team.culprit) loads[load].redo({ kind: 'restage', partitions });
  }
}
