import { isUnborn, type TableShape } from '../../core/table-shape.js';
import { type ComputedColumn, readColumns } from '../../warehouse/constraints/catalog.js';
import { isKept } from '../../warehouse/corrections/old-rows.js';
import { asIfAltered } from '../../warehouse/merge/prepare.js';
import type { Session } from '../../warehouse/session.js';
import { identifier, ledgerSchema, qualified } from '../../warehouse/sql.js';
import { newStagingName } from '../../warehouse/staging/staging-table.js';
import { oidOf } from '../../warehouse/target/create-table.js';
import { inUtc } from '../../warehouse/time-zone.js';
import type { Company } from '../load/company.js';
import type { PublishJob } from '../load/current-load.js';
import { shapeAfter } from './shape-after.js';
import type { NewRows, StandIn } from './target.js';

type Changes = ReturnType<StandIn['changes']>;

/** Makes a view of the rows that a dry run would leave, which later dry runs read in place of the table. */
export async function createStandIn(
  job: PublishJob,
  changes: Changes,
): Promise<Company['standIns'][number]> {
  const { tx, ref, plan } = job;
  const shape = await shapeAfter(job);
  const exists = plan.shape && !isUnborn(plan.shape);
  const computed = exists ? await readColumns(tx, qualified(plan.table)) : [];
  const view = { schema: ledgerSchema, name: newStagingName(ref, 'work') };
  const rows = rowsAfter(job, shape, computed, changes);
  await inUtc(tx, () => tx.execute(`create view ${qualified(view)} as ${rows}`));
  return { ...shape, oid: shape.oid || (await oidOf(tx, view)), standIn: qualified(view) };
}

/** Call before the commit. A view would keep others from altering the table. */
export async function dropStandIns(tx: Session, { standIns }: Company): Promise<void> {
  if (standIns.length > 0) await tx.execute(`drop view ${standIns.map(({ standIn }) => standIn)}`);
}

function rowsAfter(
  { plan, columns }: PublishJob,
  shape: TableShape,
  computed: ComputedColumn[],
  { removal, inserted, copy, edit }: Changes,
): string {
  const select = (value: (name: string) => string, from: string): string => {
    const values = shape.columns.map(
      ({ name, type }) => `(${value(name)})::${type} as ${identifier(name)}`,
    );
    return `select ${values} from (${from}) given`;
  };
  const expression = (name: string, generated: boolean): string | null | undefined =>
    computed.find((each) => each.name === name && each.generated === generated && !each.volatile)
      ?.expression;
  const ofNewRow = ({ columns }: NewRows, name: string): string =>
    name === plan.key.name
      ? 'k'
      : (columns.find((column) => column.name === name)?.staged ??
        expression(name, false) ??
        'null');

  const kept = `select * from ${asIfAltered(plan.shape, [plan.key, ...columns])} held
    where ${removal ? isKept(removal, 'held') : 'true'}`;
  const parts = [select(identifier, copy ? `table ${copy}` : (edit?.staying ?? kept))];
  if (inserted && !copy) parts.push(select((name) => ofNewRow(inserted, name), inserted.query));
  return select((name) => expression(name, true) ?? identifier(name), parts.join(' union all '));
}
