import { GapfreeError } from '../../core/errors.js';
import type { LoadRecord } from '../../core/load-record.js';
import { quoted } from '../../core/text.js';
import type { Queryable } from '../session.js';
import { isoTime } from '../sql.js';
import { spelled, unspelled } from './any-text.js';

const ofThisPlan = 'load_id = load.id and generation = load.generation';

const selectRecords = `
  select id as "loadId", state, table_name as "table",
    json_build_object('namespace', namespace, 'workflowId', workflow_id, 'runId', run_id,
                      'taskQueue', task_queue) as workflow,
    ${isoTime('started_at')} as "startedAt", ${isoTime('finished_at')} as "finishedAt",
    ${isoTime('undone_at')} as "undoneAt",
    (select json_build_object('total', count(*), 'counted', count(tally),
                              'staged', (select count(*) from gapfree.receipts where ${ofThisPlan}))
     from gapfree.partitions where ${ofThisPlan}) as partitions,
    result, error
  from (select * from gapfree.loads where parent_id is null) load`;

function withTrueTable(load: LoadRecord): LoadRecord {
  return { ...load, table: load.table && unspelled(load.table) };
}

export interface LoadFilter {
  /** With its schema, and as it is called now. */
  table?: string;
  failed?: boolean;
}

/** Newest first. */
export async function recentLoads(
  db: Queryable,
  limit: number,
  { table, failed = false }: LoadFilter = {},
): Promise<LoadRecord[]> {
  const loads = await db.query<LoadRecord>(
    `${selectRecords}
     where id in (
       select id from gapfree.load_outcomes
       where ($2::text is null or table_name = gapfree.storable($2)) and (not $3 or status = 'failed')
       order by started_at desc limit $1)
     order by started_at desc`,
    [limit, table && spelled(table), failed],
  );
  return loads.map(withTrueTable);
}

/** By its id, the start of its id, or the id of its workflow (whose latest load is meant). */
export async function findLoad(db: Queryable, name: string): Promise<LoadRecord> {
  const found = await db.query<LoadRecord>(
    `${selectRecords}
     where workflow_id = $1 or (length($1) >= 4 and starts_with(id::text, lower($1)))
     order by workflow_id = $1 desc, started_at desc limit 2`,
    [name],
  );
  if (found.length === 1 || found[0]?.workflow.workflowId === name) return withTrueTable(found[0]);
  const problem = found.length === 0 ? 'No load has' : 'More than one load has';
  throw new GapfreeError('LOAD_NOT_FOUND', `${problem} an id that starts with ${quoted(name)}.`, {
    remedy: '`gapfree status` lists recent loads and their ids.',
  });
}

/** The loads that these workflows opened, in the order of the workflows. */
export async function loadsOfWorkflows(
  db: Queryable,
  workflowIds: string[],
): Promise<LoadRecord[]> {
  const sql = `${selectRecords} where workflow_id = any($1)
    order by array_position($1, workflow_id), started_at`;
  return (await db.query<LoadRecord>(sql, [workflowIds])).map(withTrueTable);
}

/** The ids of the loads that these runs of a workflow opened, and that have not ended. */
export async function openLoadsOfRuns(
  db: Queryable,
  workflowId: string,
  runIds: string[],
): Promise<string[]> {
  const loads = await db.query<{ id: string }>(
    `select id from gapfree.loads where workflow_id = $1 and run_id = any($2) and state = 'open'`,
    [workflowId, runIds],
  );
  return loads.map((load) => load.id);
}
