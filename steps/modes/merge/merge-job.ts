import type { MergeSpec } from '../../../core/merge-spec.js';
import type { Merge } from '../../../warehouse/merge/model.js';
import { asIfAltered } from '../../../warehouse/merge/prepare.js';
import { identifier } from '../../../warehouse/sql.js';
import { scratch } from '../../../warehouse/staging/scratch.js';
import { stagingColumn } from '../../../warehouse/staging/staging-table.js';
import { Comparison } from '../../../warehouse/target/comparison.js';
import { ordinalColumn } from '../../load/current-load.js';
import { conditionSql } from '../../rows/conditions.js';
import type { LoadRows, Publication } from '../../rows/load-rows.js';
import { assertSortable } from '../natural-key.js';
import { deletedWhenField, mergeRoles } from './merge-roles.js';

export interface MergeJob extends Merge {
  publication: Publication;
  spec: MergeSpec;
  /** All the rows that were staged, as a source. */
  source: string;
}

export async function mergeJob(
  publication: Publication,
  spec: MergeSpec,
  staged: LoadRows,
): Promise<MergeJob> {
  const { tx, ref, plan, allocation, target } = publication;
  const { query, columns } = allocation.mapping.columns.length > 0 ? staged : noRowsOf(publication);
  const table = target.rehearses
    ? asIfAltered(plan.shape, [plan.key, ...publication.columns])
    : await target.editable();
  const typed = target.rehearses
    ? (await scratch(tx, ref, `select * from ${table} d limit 0`)).table
    : table;
  const comparison = await Comparison.of(tx, typed);
  const values = columns.map(
    ({ name, staged }) => `${comparison.collated(name, staged)} as ${staged}`,
  );
  const deletes = conditionSql(deletedWhenField, spec.deletedWhen, publication);
  const ordinal = ordinalColumn(allocation.mapping) ?? 'k';
  const roles = mergeRoles(spec, publication, columns);
  await assertSortable(tx, table, roles.naturalKey);
  return {
    ...roles,
    tx,
    ref,
    table,
    key: identifier(plan.key.name),
    comparison,
    publication,
    spec,
    source: `select k, ${ordinal} as o, ${deletes} as deletes, ${values} from (${query}) r`,
  };
}

/** A source without even a header, such as `[]`, is taken to have the table's columns. */
function noRowsOf({ plan }: Publication): Pick<LoadRows, 'query' | 'columns'> {
  const columns = (plan.shape?.columns ?? []).map(({ name, type }, at) => ({
    name,
    type,
    staged: stagingColumn(at),
  }));
  const values = columns.map(({ type, staged }) => `null::${type} as ${staged}`);
  return { query: `select 0::bigint as k, ${values} where false`, columns };
}
