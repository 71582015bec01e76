import { identifier } from '../sql.js';
import { type Scratch, scratch } from '../staging/scratch.js';
import { type Model, sameMember, sameStaged, updateRows, without, workTable } from './model.js';

/**
 * Gives each inferred member the values of its first row, in place. Returns the other rows.
 * Until then a deletion has nothing to close, but it keeps an older row from being the first.
 */
export async function fillInferred(
  model: Model,
  source: string,
  sightings: Scratch | undefined,
): Promise<{ source: string; filled: number }> {
  const { tx, table, key, inferred, history, overwritten, fixed, passive } = model;
  if (!inferred) return { source, filled: 0 };

  const ofInferred = `(${source}) s join ${table} d on ${sameMember(model, 's', 'd')}
    join ${inferred} i on i.key = d.${key}`;
  const overtaken = sightings
    ? `exists (select from ${sightings.table} x where ${sameStaged(model, 's', 'x')} and x.gone and x.t > s.t)`
    : 'false';
  const arrived = await workTable(
    model,
    'arrived',
    `select distinct on (i.key) s.*, i.key as member
     from ${ofInferred} where not s.gone and not ${overtaken}
     order by i.key, s.t`,
  );
  let others = without(source, arrived.table);
  if (model.deletes) {
    const early = await workTable(
      model,
      'early',
      `select s.k from ${ofInferred} left join ${arrived.table} a on a.member = i.key
       where s.gone and (a.t < s.t) is not true`,
    );
    others = without(others, early.table);
  }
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
  return { source: others, filled: arrived.rows };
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
