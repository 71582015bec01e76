import { archivesFiles, type ParsedSpec } from '../core/parse-spec.js';
import type { Plan } from '../core/plan.js';
import type { Finished, LoadRef, Planned, PlanRef } from '../core/steps.js';
import { formatTableName } from '../core/table-name.js';
import { joinCrew } from '../warehouse/ledger/crews.js';
import { storeDepartures } from '../warehouse/ledger/departures.js';
import { recordNoOp } from '../warehouse/ledger/finish-load.js';
import { recordKeyHolder } from '../warehouse/ledger/idempotency.js';
import {
  assertNotAbandoned,
  ledgerTime,
  lockLoad,
  openLoad,
  readLoad,
} from '../warehouse/ledger/load-row.js';
import { storePlan } from '../warehouse/ledger/store-plan.js';
import type { Queryable } from '../warehouse/session.js';
import { dropStaging } from '../warehouse/staging/drop-staging.js';
import { sightFiles } from './archiving/crew.js';
import type { StepContext } from './load/context.js';
import { assertExpectedFiles, unlessMoreExpected } from './load/expectations.js';
import { assertNoRefusedWarning, noOpResult } from './load/results.js';
import { modeOf } from './modes/index.js';
import { drawPlan } from './planning/draw-plan.js';
import { claimOf, lockKey, resultUnderKey } from './planning/idempotency.js';
import { sweep } from './planning/sweep.js';
import { findTransform } from './read/transform/registry.js';

/** Makes the plan that follows `afterGeneration`, or returns the one that another attempt made. */
export async function plan(
  context: StepContext,
  load: LoadRef,
  spec: ParsedSpec,
  afterGeneration: number,
  earlier?: PlanRef[],
): Promise<Planned | Finished> {
  const { db, signal, probe } = context;
  const { loadId } = load;
  const decided = await alreadyDecided(db, loadId, afterGeneration);
  if (decided) return decided;

  await sweep(context, loadId);
  // Before the files are looked at: a repeated start gets its result even if they are gone.
  const claim = await claimOf(db, spec);
  const repeated = claim && (await resultUnderKey(db, load, claim));
  if (repeated) return repeated;

  if (spec.transform) findTransform(context.transforms, spec.transform.name);
  const generation = afterGeneration + 1;
  // Before the source is read: a slow query must not pass for a newer one.
  const startedAt = await ledgerTime(db);
  const sighting = load.crew && (await sightFiles(context, spec));
  const { plan, partitions, departures } = await drawPlan(
    context,
    { ...load, generation },
    spec,
    earlier,
  );
  assertNoRefusedWarning(plan, plan.warnings);
  const outcome = await db.transaction<Planned | Finished>(
    async (tx) => {
      if (claim) await lockKey(tx, claim);
      const twin = claim && (await resultUnderKey(tx, load, claim));
      if (twin) return twin;

      const table = formatTableName(plan.table);
      await openLoad(tx, loadId, context.workflow, { table, dryRun: spec.dryRun, startedAt });
      await lockLoad(tx, loadId);
      const rival = await alreadyDecided(tx, loadId, afterGeneration);
      if (rival) return rival;
      if (claim) await recordKeyHolder(tx, loadId, claim);
      if (archivesFiles(spec)) await storeDepartures(tx, loadId, departures);
      if (load.crew && sighting) await joinCrew(tx, loadId, load.crew, sighting);

      assertExpectedFiles(plan);
      const idle = partitions.length === 0 && !(modeOf(spec).emptiesTable && plan.shape);
      const result = idle ? unlessMoreExpected(plan, noOpResult(loadId, plan)) : undefined;
      if (result) await recordNoOp(tx, result);
      else await storePlan(tx, { ...load, generation }, plan, partitions);
      await probe('plan.beforeCommit', { loadId, generation });
      return result ? { kind: 'finished', result } : summarise(plan, generation);
    },
    { signal },
  );
  await probe('plan.committed', { loadId, generation });
  // A load that ends here has no clean-up step, yet may have spooled the files that it skips.
  if (afterGeneration > 0 || outcome.kind === 'finished') await dropStaging(db, loadId);
  return outcome;
}

async function alreadyDecided(
  db: Queryable,
  loadId: string,
  afterGeneration: number,
): Promise<Planned | Finished | undefined> {
  const load = await readLoad(db, loadId);
  assertNotAbandoned(load);
  if (load?.result) return { kind: 'finished', result: load.result };
  return load && load.generation > afterGeneration
    ? summarise(load.plan, load.generation)
    : undefined;
}

function summarise({ table, files, parallelism, partitions }: Plan, generation: number): Planned {
  return {
    kind: 'planned',
    generation,
    table: formatTableName(table),
    files: files.toLoad,
    parallelism,
    partitions,
  };
}
