import { randomUUID } from 'node:crypto';
import { awaitsArchiving, withArchivingStopped } from '../../core/archiving.js';
import { errorKinds, GapfreeError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import { defaultConnection } from '../../core/names.js';
import { StalePlan } from '../../core/steps.js';
import { excerpt } from '../../core/text.js';

const briefly = { attempts: 4 };

/** The order of `workflows/load.ts`, around `call(step, args, { signal, attempts })`. */
export async function runLoad(call, spec, signal) {
  const connection = typeof spec?.connection === 'string' ? spec.connection : defaultConnection;
  const load = { loadId: randomUUID(), connection };
  let planned: { table: string } | undefined;
  const archived = async (result) =>
    awaitsArchiving(result)
      ? call('archive', [{ loadId: result.loadId, connection }], { signal }).catch((error) =>
          withArchivingStopped(result, explain(error)),
        )
      : result;
  try {
    for (let round = 1, generation = 0; ; round++) {
      try {
        const plan = await call('plan', [load, spec, generation], { signal });
        if (plan.kind === 'finished') return await archived(plan.result);
        [planned, generation] = [plan, plan.generation];
        return await archived(await carryOut(call, { ...load, generation }, plan, signal));
      } catch (error) {
        if (!(error instanceof StalePlan)) throw error;
        if (round === limits.generations) throw new GapfreeError('PLAN_UNSTABLE', error.message);
      }
    }
  } catch (error) {
    const cause = signal.aborted
      ? new GapfreeError('CANCELLED', 'The load was cancelled.')
      : explain(error);
    const named = typeof spec?.table === 'string' ? excerpt(spec.table) : undefined;
    const dryRun = spec?.dryRun === true;
    if (errorKinds[cause.code] === 'usage' && !planned) {
      await call('abandon', [load, cause.toJSON(), named, dryRun], { attempts: 1 }).catch(() => {});
      throw cause;
    }
    return await archived(await giveUp(call, load, planned?.table ?? named, dryRun, cause));
  } finally {
    if (planned) await call('cleanUp', [load], briefly).catch(() => {});
  }
}

async function carryOut(call, ref, plan, signal) {
  /** The first failure aborts the other partitions, and does not wait for them. */
  async function pass(step, partitions, lanes = plan.parallelism) {
    const waiting = [...partitions];
    const scope = new AbortController();
    const options = { signal: AbortSignal.any([signal, scope.signal]) };
    const lane = async () => {
      while (waiting.length > 0) await call(step, [ref, waiting.shift()], options);
    };
    await Promise.all(Array.from({ length: lanes }, lane)).catch((error) => {
      scope.abort();
      throw error;
    });
  }

  let pending = [...plan.partitions.keys()];
  await pass('count', pending);
  const { lanesBesidePublish } = await call('allocate', [ref], { signal });

  if (lanesBesidePublish) {
    const scope = new AbortController();
    const once = { signal: AbortSignal.any([signal, scope.signal]), attempts: 1 };
    const early = call('publishEarly', [ref], once).catch(() => undefined);
    await pass('stage', pending, lanesBesidePublish).catch(async (error) => {
      scope.abort();
      await early;
      throw error;
    });
    const outcome = await early;
    if (outcome?.kind === 'finished') return outcome.result;
    pending = [];
  }

  for (let round = 1; round <= limits.stageRounds; round++) {
    await pass('stage', pending);
    const outcome = await call('publish', [ref], { signal });
    if (outcome.kind === 'finished') return outcome.result;
    pending = outcome.partitions;
  }
  throw new GapfreeError('PLAN_UNSTABLE', 'Staged rows keep vanishing.');
}

async function giveUp(call, load, table, dryRun, cause) {
  const reason = cause.with({
    loadId: load.loadId,
    outcome: `Nothing was published to ${table ?? 'the table'}, and no key was used.`,
  });
  const verdict = await call('abandon', [load, reason.toJSON(), table, dryRun], briefly).catch(
    () => {},
  );
  if (verdict?.kind === 'finished') return verdict.result;
  throw reason;
}

function explain(error) {
  if (error instanceof GapfreeError) return GapfreeError.fromReport(error.toJSON());
  return new GapfreeError('INTERNAL', `Unexpected error: ${error?.stack ?? error}`);
}
