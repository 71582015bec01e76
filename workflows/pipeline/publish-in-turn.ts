import { CancellationScope } from '@temporalio/workflow';
import { cancelled } from '../failures.js';
import type { ChildLoad } from './child-load.js';
import type { Team } from './team.js';
import { whyDismissed } from './verdict.js';

/** Each load publishes itself when those before it have. Returns at the first that fails. */
export async function publishInTurn(team: Team): Promise<void> {
  for (const head of team.loads) {
    let hasTurn = false;
    while (head.open || head.state === 'pending') {
      if (CancellationScope.current().consideredCancelled) throw cancelled();
      if (head.state === 'pending') {
        if (team.freeLanes > 0) head.start({ hasTurn: true });
        hasTurn = head.open;
      } else if (!hasTurn && head.handle) {
        head.tell({ kind: 'turn' });
        hasTurn = true;
      }
      if (hasTurn && head.state === 'staged') head.enter('publishing');
      stageAhead(team);
      await team.nextChange();
    }
    if (!head.result) return;
  }
}

/** Loads before a failed one go on, so that what is published does not depend on timing. */
function stageAhead(team: Team): void {
  const { loads, culprit } = team;
  if (culprit) {
    for (const later of loads.slice(loads.indexOf(culprit) + 1)) later.dismiss(whyDismissed(team));
  }
  for (const load of loads.filter(mayStageAhead).slice(0, Math.max(team.freeLanes, 0))) {
    load.start({});
  }
}

function mayStageAhead({ state, plan, buildsOn }: ChildLoad): boolean {
  return state === 'pending' && !plan.followsAll && buildsOn.every(({ result }) => result);
}
