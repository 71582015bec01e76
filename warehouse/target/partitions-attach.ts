import { GapfreeError } from '../../core/errors.js';
import { formatName, formatTableName } from '../../core/table-name.js';
import type { TableName, TableShape } from '../../core/table-shape.js';
import type { Queryable, Session } from '../session.js';
import { identifier, literal, qualified } from '../sql.js';
import { ifTaken } from './create-table.js';
import type { Bounds, PartitionLayout } from './partitions.js';
import { takeLock } from './take-lock.js';

/**
 * Makes a table that can become a partition, with what `PARTITION OF` would give it and its parent's
 * owner. `PARTITION OF` itself would wait for every reader. With `partitionColumn`, it is partitioned in turn.
 */
export async function createDetached(
  tx: Session,
  parent: TableName,
  table: TableName,
  partitionColumn?: string,
): Promise<void> {
  const [{ owner, space, full }] = await tx.query<{
    owner: string;
    space: string | null;
    full: boolean;
  }>(
    `select pg_get_userbyid(relowner) as owner, relreplident = 'f' as full,
       (select spcname from pg_tablespace where oid = reltablespace) as space
     from pg_class where oid = $1::regclass`,
    [qualified(parent)],
  );
  await tx
    .execute(`
      create table ${qualified(table)} (like ${qualified(parent)} including defaults including constraints
        including generated including storage including compression)
      ${partitionColumn ? `partition by range (${identifier(partitionColumn)})` : ''}
      ${space ? `tablespace ${identifier(space)}` : ''};
      alter table ${qualified(table)} owner to ${identifier(owner)}${full ? ', replica identity full' : ''}`)
    .catch(ifTaken);
}

/**
 * The table gets its parent's indexes, foreign keys and triggers. Readers go on, except that those of
 * a default partition wait until the transaction ends.
 */
export async function attachPartition(
  tx: Session,
  parent: TableName,
  { defaultPartition }: Pick<PartitionLayout, 'defaultPartition'>,
  table: TableName,
  { from, to }: Bounds,
): Promise<void> {
  if (defaultPartition) {
    const lock = `lock table ${qualified(defaultPartition)}`;
    await takeLock(tx, defaultPartition, 'alter', () => tx.execute(lock));
  }
  await tx.execute(`alter table ${qualified(parent)} attach partition ${qualified(table)}
    for values from (${literal(from)}) to (${literal(to)})`);
}

/** Refuses at plan time a role that could not add a partition. */
export async function checkMayAttach(db: Queryable, table: TableShape): Promise<void> {
  const [rights] = await db.query<{ role: string; owner: string; owns: boolean; creates: boolean }>(
    `select current_user as role, pg_get_userbyid(relowner) as owner,
       pg_has_role(relowner, 'usage') as owns,
       has_schema_privilege(relowner, relnamespace, 'create')
         or current_setting('is_superuser')::boolean as creates
     from pg_class where oid = $1`,
    [table.oid],
  );
  if (rights.owns && rights.creates) return;
  const [role, owner] = [formatName(rights.role), formatName(rights.owner)];
  const grants = [
    ...(rights.owns ? [] : [`  GRANT ${owner} TO ${role};`]),
    ...(rights.creates
      ? []
      : [`  GRANT CREATE ON SCHEMA ${formatName(table.schema)} TO ${owner};`]),
  ];
  throw new GapfreeError(
    'PERMISSION_DENIED',
    `The role ${role} cannot add partitions to ${formatTableName(table)}. That takes the rights of ` +
      'its owner, who must be able to create tables in its schema.',
    {
      remedy: `Leave out partitionBy and create the partitions yourself, or have an administrator run:\n${grants.join('\n')}`,
    },
  );
}
