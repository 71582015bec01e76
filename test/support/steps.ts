import { randomUUID } from 'node:crypto';
import { once, setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll } from 'vitest';
import { GapfreeError } from '../../core/errors.js';
import { parseSpec } from '../../core/parse-spec.js';
import { Waiting } from '../../core/steps.js';
import { abandon } from '../../steps/abandon.js';
import { allocate } from '../../steps/allocate.js';
import { archive } from '../../steps/archive.js';
import { cleanUp } from '../../steps/clean-up.js';
import { count } from '../../steps/count.js';
import { plan } from '../../steps/plan.js';
import { publish } from '../../steps/publish.js';
import { publishEarly } from '../../steps/publish-early.js';
import { publishTogether } from '../../steps/publish-together.js';
import { stage } from '../../steps/stage.js';
import { Warehouses } from '../../workers/warehouses.js';
import { runLoad } from './run-load.js';
import { useWorkbench } from './workbench.js';

export { failureOf, resultOf } from './outcome.js';

const steps = {
  plan,
  count,
  allocate,
  stage,
  publish,
  publishEarly,
  publishTogether,
  abandon,
  archive,
  cleanUp,
};
const retryPauseMs = 25;

/** Temporal carries arguments and results as JSON. */
const carried = (value) => (value === undefined ? value : JSON.parse(JSON.stringify(value)));

async function untilAborted(signal) {
  setMaxListeners(0, signal);
  await once(signal, 'abort');
  signal.throwIfAborted();
}

/**
 * A workbench whose loads call the steps in this process, without Temporal. `options` go into each
 * step's context: `transforms`, `sourceConnections`, `access`. Only a partition that is large enough
 * for a thread needs dist/.
 */
export function useSteps({ retryDeadlineMs = 60_000, ...options } = {}, benchOptions = {}) {
  const bench = useWorkbench(start, benchOptions);
  const warehouses = new Warehouses(bench.connections, 16);
  const closed = new Set();
  afterAll(() => warehouses.close());

  async function attempt(workflow, signal, name, [load, ...rest]) {
    if (name === 'plan') rest[0] = parseSpec(rest[0]);
    const context = {
      db: await warehouses.get([load].flat()[0].connection),
      access: { kind: 'user', cwd: bench.folder },
      workflow,
      signal,
      probe: bench.probes.probe,
      isClosed: async ({ runId }) => closed.has(runId),
      warn: () => {},
      measure: () => {},
      ...options,
    };
    return carried(await steps[name](context, load, ...rest));
  }

  async function retried(work, signal, attempts) {
    const deadline = performance.now() + retryDeadlineMs;
    for (let tried = 1; ; tried++) {
      signal.throwIfAborted();
      try {
        return await work();
      } catch (error) {
        const passing = error instanceof GapfreeError && error.transient;
        const again = error instanceof Waiting || (passing && performance.now() < deadline);
        if (!again || tried === attempts) throw error;
      }
      await sleep(retryPauseMs);
    }
  }

  /** Returns the part of a workflow's handle that needs no server. */
  async function start(spec) {
    const [workflowId, runId] = [randomUUID(), randomUUID()];
    const workflow = { namespace: 'default', workflowId, runId, taskQueue: 'none' };
    function call(name, args, { signal = new AbortController().signal, attempts } = {}) {
      const work = retried(
        () => attempt(workflow, signal, name, args.map(carried)),
        signal,
        attempts,
      );
      // A cancelled workflow waits only for a publish.
      return name.startsWith('publish') ? work : Promise.race([work, untilAborted(signal)]);
    }
    const cancellation = new AbortController();
    const ended = runLoad(call, carried(spec), cancellation.signal)
      .catch((error) => {
        const { code: type, message } = error;
        throw new Error(message, { cause: { type, message, details: [carried(error)] } });
      })
      .finally(() => closed.add(runId));
    ended.catch(() => {});
    return { workflowId, result: () => ended, cancel: async () => cancellation.abort() };
  }

  /** Runs one step, with its retries, for a test that takes the workflow's part. */
  function step(name, ...args) {
    const workflow = { namespace: 'default', workflowId: 'test', runId: 'test', taskQueue: 'none' };
    const { signal } = new AbortController();
    return retried(() => attempt(workflow, signal, name, args.map(carried)), signal);
  }
  return Object.assign(bench, { step });
}
