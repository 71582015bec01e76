import type { TableShape } from '../../core/table-shape.js';
import { withWidths } from '../../core/widths.js';
import { ledgerSchema } from '../../warehouse/sql.js';
import { newStagingName } from '../../warehouse/staging/staging-table.js';
import { createTable } from '../../warehouse/target/create-table.js';
import { describeTable } from '../../warehouse/target/describe-table.js';
import type { PublishJob } from '../load/current-load.js';
import { partitioningOf } from '../move/partitioning.js';

type Job = Omit<PublishJob, 'context'>;

/** The table as the catalog will describe it after this load. One that the load creates has the oid 0. */
export async function shapeAfter(job: Job): Promise<TableShape> {
  const { plan, allocation, columns } = job;
  const { shape } = withWidths(plan, allocation.mapping.widths);
  if (!shape) {
    const made = await describeModel(job, partitioningOf(plan, columns)?.column);
    return { ...made, ...plan.table, oid: 0 };
  }
  const added = columns.filter((column) => column.added);
  if (added.length === 0) return shape;
  const [_key, ...others] = (await describeModel({ ...job, columns: added })).columns;
  return { ...shape, columns: [...shape.columns, ...others] };
}

/** Only PostgreSQL knows how it will spell a type. It is asked about a table that is taken back at once. */
async function describeModel(
  { tx, ref, plan, columns }: Job,
  partitionColumn?: string,
): Promise<TableShape> {
  const model = { schema: ledgerSchema, name: newStagingName(ref, 'work') };
  await tx.execute('savepoint modelling');
  await createTable(tx, model, plan.key.name, columns, partitionColumn);
  const shape = (await describeTable(tx, model)) as TableShape;
  await tx.execute('rollback to modelling; release modelling');
  return shape;
}
