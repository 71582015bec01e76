import { GapfreeError } from '../../core/errors.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableShape } from '../../core/table-shape.js';
import { grouped, quoted } from '../../core/text.js';
import { factColumns, findPointer, type Pointer } from '../../warehouse/corrections/facts.js';
import {
  foreignKeysInto,
  lockOldRows,
  refersToOldRows,
} from '../../warehouse/corrections/foreign-keys.js';
import { isOld, type OldRows } from '../../warehouse/corrections/old-rows.js';
import type { Queryable } from '../../warehouse/session.js';
import { checkMayDelete, checkMayRead } from '../../warehouse/target/check-privileges.js';

/** Refuses to delete rows that others point at. A foreign key would fail, cascade or set NULL. */
export async function assertUnreferenced(
  tx: Queryable,
  old: OldRows,
  { reuse, dryRun }: { reuse?: boolean; dryRun?: boolean },
): Promise<void> {
  if (old.ranges === null && !old.window) await assertNoForeignKey(tx, old.table);
  else await assertNoReferringRow(tx, old, dryRun);
  if (reuse) return;
  const pointer = await findPointer(tx, old.table.oid, (key) => isOld(old, key), old);
  if (!pointer) return;
  throw keysInUse(
    pointer,
    `Its row would be deleted from ${formatTableName(old.table)}, so it would point at another row, or at none.`,
    'Delete or undo those facts first, or change the rows in place with mode: dimension.',
  );
}

/** A table's references to itself go with its rows. */
export async function assertNoForeignKey(db: Queryable, table: TableShape): Promise<void> {
  const found = (await foreignKeysInto(db, table.oid)).find(({ own }) => !own);
  if (!found) return;
  throw new GapfreeError(
    'KEYS_IN_USE',
    `${formatTableName(table)} cannot be replaced: the foreign key ${quoted(found.name)} of ` +
      `${formatTableName(found.from)} references it, and a replace restarts the keys.`,
    { remedy: 'Change the rows in place with mode: dimension, or drop the foreign key.' },
  );
}

async function assertNoReferringRow(tx: Queryable, old: OldRows, dryRun = false): Promise<void> {
  const foreignKeys = await foreignKeysInto(tx, old.table.oid);
  if (foreignKeys.length > 0 && !dryRun) await lockOldRows(tx, old);
  for (const foreignKey of foreignKeys) {
    if (!(await refersToOldRows(tx, foreignKey, old))) continue;
    throw new GapfreeError(
      'KEYS_IN_USE',
      `The foreign key ${quoted(foreignKey.name)} of ${formatTableName(foreignKey.from)} refers to ` +
        `rows that would be deleted from ${formatTableName(old.table)}.`,
      { remedy: 'Delete or change the referring rows first.' },
    );
  }
}

export function keysInUse(pointer: Pointer, harm: string, remedy: string): GapfreeError {
  return new GapfreeError(
    'KEYS_IN_USE',
    `A lookup filled the column ${quoted(pointer.column)} of ${formatTableName(pointer)}, ` +
      `which holds the key ${grouped(pointer.key)}. ${harm}`,
    { remedy: `${remedy} To go ahead regardless, set key.reuse (--key-reuse).` },
  );
}

/** Refuses a role that could not delete the table's rows, or tell whether facts point at them. */
export async function checkMayRemove(
  db: Queryable,
  table: TableShape,
  { reuse }: { reuse?: boolean },
): Promise<void> {
  await checkMayDelete(db, table);
  if (reuse) return;
  for (const fact of await factColumns(db, table.oid)) {
    await checkMayRead(db, fact, `look for keys of ${formatTableName(table)}`);
  }
}
