import { asWritten, type ParsedPipeline, tablesOf } from '../core/parse-pipeline.js';
import { archivesFiles, type ParsedSpec } from '../core/parse-spec.js';
import type { PlannedLoad, PlannedPipeline } from '../core/pipeline.js';
import { assertDimensionsFirst, inLoad, type LoadTables } from '../core/pipeline-order.js';
import { formatTableName } from '../core/table-name.js';
import type { Database } from '../warehouse/database.js';
import { resolveTableName } from '../warehouse/target/resolve-name.js';
import { assertWholeSourcesStay } from './archiving/crew.js';
import type { HookRegistry } from './hooks/registry.js';
import type { StepContext } from './load/context.js';
import { findTransform } from './read/transform/registry.js';

export interface PipelineContext
  extends Pick<StepContext, 'sourceConnections' | 'transforms' | 'access' | 'signal'> {
  warehouse(connection: string): Promise<Database>;
  hooks: HookRegistry;
}

/** Checks what only a worker can, and finds which loads wait for which. Changes nothing. */
export async function planPipeline(
  context: PipelineContext,
  pipeline: ParsedPipeline,
): Promise<PlannedPipeline> {
  context.hooks.require(pipeline);
  const loads: PlannedLoad[] = [];
  for (const [at, { spec, parsed }] of pipeline.loads.entries()) {
    try {
      if (parsed.transform) findTransform(context.transforms, parsed.transform.name);
      context.hooks.require(parsed);
      loads.push({ spec, ...(await placeOf(context, pipeline, parsed)) });
    } catch (error) {
      throw inLoad(error, at, pipeline.loads.length);
    }
  }
  if (!pipeline.bare) assertDimensionsFirst(loads);
  const specs = pipeline.loads.map(({ parsed }) => parsed);
  await assertWholeSourcesStay(context, specs);
  if (pipeline.atomic) markKeysOutOfOrder(loads);
  const archives = specs.some(archivesFiles);
  return { ...pipeline, loads, ...(archives && { archives }) };
}

/** Pipelines that hold keys cannot wait in a circle if each waits only for a key above its own. */
function markKeysOutOfOrder(loads: PlannedLoad[]): void {
  let highest = '';
  for (const load of loads.filter(({ spec }) => spec.idempotencyKey !== undefined)) {
    const claim = JSON.stringify([load.table, load.spec.idempotencyKey]);
    if (claim < highest) load.keyOutOfOrder = true;
    else highest = claim;
  }
}

async function placeOf(
  context: PipelineContext,
  { bare }: ParsedPipeline,
  spec: ParsedSpec,
): Promise<Omit<PlannedLoad, 'spec'>> {
  if (bare) return { ...tablesOf(spec, asWritten), followsAll: true };
  const db = await context.warehouse(spec.connection);
  // Two runs that each held some of the keys would wait for each other for ever.
  const claimsKey = !spec.dryRun && spec.idempotencyKey !== undefined;
  const followsAll = claimsKey || (await mayQueryWarehouse(context, db, spec));
  return { ...(await resolvedTables(db, spec)), followsAll };
}

async function resolvedTables(db: Database, spec: ParsedSpec): Promise<LoadTables> {
  const names = new Map<string, string>();
  for (const written of [spec.table, ...(spec.lookups ?? []).map(({ dimension }) => dimension)]) {
    names.set(written, formatTableName(await resolveTableName(db, written)));
  }
  return tablesOf(spec, (written) => names.get(written) as string);
}

/** Such a query may read any earlier load's table. A host has many names, so only the database's counts. */
async function mayQueryWarehouse(
  { sourceConnections }: PipelineContext,
  db: Database,
  { sources: [{ query }] }: ParsedSpec,
): Promise<boolean> {
  const url = query && sourceConnections?.get(query.connection.toLowerCase());
  if (!url) return false;
  const [{ name }] = await db.query<{ name: string }>('select current_database() as name');
  const path = /^postgres\w*:\/\/[^/?]*\/?([^?]*)/i.exec(url)?.[1];
  // A URL without a path leaves the database to the environment.
  return path === '' || path === name || path === encodeURIComponent(name);
}
