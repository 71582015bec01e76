import { expect, test, vi } from 'vitest';
import { gapfreeLoad } from '../../workflows/load.js';

/** The real workflow, with steps that only add the most events that Temporal records for one. */
const run = vi.hoisted(() => ({ events: 0, steps: {}, called: [] }));

vi.mock('@temporalio/workflow', async (original) => ({
  ...(await original()),
  CancellationScope: class {
    static current = () => ({});
    static nonCancellable = (work) => work();
    run = (work) => work();
    cancel() {}
  },
  patched: () => true,
  setCurrentDetails() {},
  setHandler() {},
  uuid4: () => 'id',
  workflowInfo: () => ({ historyLength: run.events }),
  proxyActivities: () =>
    new Proxy(
      {},
      {
        get: (_, name) => async () => {
          run.events += 6;
          run.called.push(name);
          return run.steps[name]?.() ?? { rows: 1 };
        },
      },
    ),
}));

const { ApplicationFailure } = await import('@temporalio/workflow');

test.each([
  [512, 0, 8, 'no room'],
  [512, 4, 3, 'no room'],
  [256, 0, 10, 'planned 10 times'],
])(
  '%i partitions, lost %i times a plan, give up in order after %i plans',
  async (count, losses, plans, why) => {
    const partitions = Array(count).fill({ label: 'a.csv', bytes: 1 });
    let publishes = 0;
    Object.assign(run, { events: 4, called: [] });
    run.steps = {
      plan: () => ({ kind: 'planned', table: 't', files: 1, parallelism: 1, partitions }),
      publish() {
        if (++publishes % (losses + 1)) return { kind: 'lost', partitions: [...partitions.keys()] };
        throw ApplicationFailure.nonRetryable('The table changed.', 'STALE_PLAN');
      },
    };
    await expect(gapfreeLoad({ source: 'a.csv', table: 't' })).rejects.toMatchObject({
      type: 'PLAN_UNSTABLE',
      message: expect.stringContaining(why),
    });
    expect(run.events).toBeLessThan(51_200);
    expect(run.called.filter((name) => name === 'allocate')).toHaveLength(plans);
    expect(run.called.slice(-2)).toEqual(['abandon', 'cleanUp']);
  },
);
