import { fitResult, resultShare } from '../core/fit-result.js';
import type { HookSteps } from '../core/hooks.js';
import { parsePipeline } from '../core/parse-pipeline.js';
import { parseSpec } from '../core/parse-spec.js';
import type { Probe } from '../core/probes.js';
import type { LoadRef, Steps } from '../core/steps.js';
import type { Transforms } from '../core/transform.js';
import type { SourceAccess } from '../sources/access.js';
import { abandon } from '../steps/abandon.js';
import { allocate } from '../steps/allocate.js';
import { archive } from '../steps/archive.js';
import { cleanUp } from '../steps/clean-up.js';
import { count } from '../steps/count.js';
import { HookRegistry } from '../steps/hooks/registry.js';
import type { StepContext } from '../steps/load/context.js';
import { plan } from '../steps/plan.js';
import { planPipeline } from '../steps/plan-pipeline.js';
import { publish } from '../steps/publish.js';
import { publishEarly } from '../steps/publish-early.js';
import { publishTogether } from '../steps/publish-together.js';
import { stage } from '../steps/stage.js';
import type { Database } from '../warehouse/database.js';
import { attempt } from './attempt.js';
import { hookActivity } from './hook-activity.js';
import { record } from './metrics.js';
import { searchableMarker } from './searchable.js';
import { isWorkflowClosed } from './workflow-state.js';

export interface ActivityDependencies {
  /** The warehouse of that name, with its ledger up to date. */
  warehouse(connection: string): Promise<Database>;
  sourceConnections?: ReadonlyMap<string, string>;
  transforms?: Transforms;
  hooks?: HookRegistry;
  access: SourceAccess;
  retryDeadlineMs: number;
  probe: Probe;
}

export function createActivities(dependencies: ActivityDependencies): Steps & HookSteps {
  const { warehouse, sourceConnections, transforms, access, retryDeadlineMs, probe } = dependencies;
  const { hooks = new HookRegistry() } = dependencies;
  const marked = searchableMarker();

  function run<T>(
    load: LoadRef,
    step: (context: StepContext) => Promise<T>,
    check?: () => void,
  ): Promise<T> {
    return attempt(retryDeadlineMs, async (activity) => {
      check?.();
      const { info, cancellationSignal: signal } = activity;
      const { workflowId = '', runId = '' } = info.workflowExecution ?? {};
      const workflow = { namespace: info.namespace, workflowId, runId, taskQueue: info.taskQueue };
      return step({
        db: await warehouse(load.connection),
        sourceConnections,
        transforms,
        access,
        workflow,
        signal,
        probe,
        isClosed: (place) => isWorkflowClosed(activity, place),
        warn: (message) => activity.log.warn(message),
        measure: (what, value) => record(activity.metricMeter, what, value),
      });
    });
  }

  return {
    planPipeline: (pipeline) =>
      attempt(retryDeadlineMs, ({ cancellationSignal: signal }) =>
        planPipeline({ ...dependencies, hooks, signal }, parsePipeline(pipeline)),
      ),
    // A wrong spec fails at once, even if its database is down.
    plan: (load, spec, after, earlier) =>
      run(
        load,
        (context) => marked(plan(context, load, parseSpec(spec), after, earlier)),
        () => hooks.require(parseSpec(spec)),
      ),
    count: (ref, partition) => run(ref, (context) => count(context, ref, partition)),
    allocate: (ref) => run(ref, (context) => allocate(context, ref)),
    stage: (ref, partition) => run(ref, (context) => stage(context, ref, partition)),
    publish: (ref) => run(ref, (context) => publish(context, ref)),
    publishEarly: (ref) => run(ref, (context) => publishEarly(context, ref)),
    async publishTogether(refs) {
      const outcome = await run(refs[0], (context) => publishTogether(context, refs));
      if (outcome.kind !== 'finished') return outcome;
      const share = resultShare(refs.length);
      return { ...outcome, results: outcome.results.map((result) => fitResult(result, share)) };
    },
    abandon: (load, reason, table, dryRun) =>
      run(load, (context) => marked(abandon(context, load, reason, table, dryRun))),
    callHook: hookActivity(hooks, warehouse, retryDeadlineMs),
    archive: (load) => run(load, (context) => archive(context, load)),
    cleanUp: (load) => run(load, (context) => cleanUp(context, load)),
  };
}
