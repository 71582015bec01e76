import { identifier } from '../sql.js';
import { scratch } from '../staging/scratch.js';
import { type Model, sameMember, updateRows, without, workTable } from './model.js';

/** Gives each inferred member the values of its first row, in place. Returns the other rows. */
export async function fillInferred(
  model: Model,
  source: string,
): Promise<{ source: string; filled: number }> {
  const { tx, table, key, inferred, history, overwritten, fixed, passive } = model;
  if (!inferred) return { source, filled: 0 };

  const arrived = await workTable(
    model,
    'arrived',
    `select distinct on (i.key) s.*, i.key as member
     from (${source}) s join ${table} d on ${sameMember(model, 's', 'd')}
     join ${inferred} i on i.key = d.${key}
     order by i.key, s.t`,
  );
  const values = [...history, ...overwritten, ...fixed, ...passive].map(
    ({ name, staged }) => `${identifier(name)} = s.${staged}`,
  );
  if (values.length > 0) {
    await updateRows(
      model,
      `update ${table} d set ${values} from ${arrived.table} s where d.${key} = s.member`,
    );
  }
  await tx.execute(`delete from ${inferred} using ${arrived.table} where key = member`);
  return { source: without(source, arrived.table), filled: arrived.rows };
}

/**
 * A working copy of the table's inferred keys, if it has any. A dry run changes only that.
 * Those from `firstKey` up have lost their rows, and may go to new members in this load.
 */
export async function copyInferred(
  { tx, ref }: Pick<Model, 'tx' | 'ref'>,
  tableOid: number,
  firstKey: bigint,
): Promise<string | undefined> {
  const keys = `select key from gapfree.inferred join gapfree.targets on id = target_id
    where relation = ${tableOid}::oid and key < (${firstKey})`;
  return (await tx.execute(`${keys} limit 1`)) ? (await scratch(tx, ref, keys)).table : undefined;
}

/** Tells the ledger which of them have been filled in. */
export async function recordFilled({ tx, inferred }: Model, tableOid: number): Promise<void> {
  if (!inferred) return;
  await tx.execute(
    `delete from gapfree.inferred i using gapfree.targets where id = target_id and relation = $1::oid
       and not exists (select from ${inferred} still where still.key = i.key)`,
    [tableOid],
  );
}
