import { GapfreeError } from '../../core/errors.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import { formatTableName } from '../../core/table-name.js';
import { isUnborn, type TableShape } from '../../core/table-shape.js';
import { quoted } from '../../core/text.js';
import type { Queryable } from '../../warehouse/session.js';
import { qualified } from '../../warehouse/sql.js';
import { checkMayAttach } from '../../warehouse/target/partitions-attach.js';
import { type PartitionKey, readPartitionKey } from '../../warehouse/target/partitions-key.js';
import { findPartitionColumn } from '../move/partitioning.js';

/** Refuses a table that exists, unless the load could add the partitions that its spec asks for. */
export async function checkPartitioning(
  db: Queryable,
  { partitionBy }: ParsedSpec,
  shape: TableShape | null,
): Promise<void> {
  if (!partitionBy || !shape) return;
  const key = isUnborn(shape) ? keyToCome(shape) : await readPartitionKey(db, qualified(shape));
  const column = findPartitionColumn(partitionBy.column, shape.columns)?.name ?? partitionBy.column;
  if (key?.byRange && key.columns.length === 1 && key.columns[0] === column) {
    return isUnborn(shape) ? undefined : checkMayAttach(db, shape);
  }
  throw new GapfreeError(
    'BAD_TABLE',
    `partitionBy needs a table that is partitioned by range of ${quoted(column)}, but ` +
      `${formatTableName(shape)} is ${key ? `partitioned by ${key.definition}` : 'not partitioned'}.`,
    {
      remedy:
        'PostgreSQL cannot change how a table is partitioned. Load into a new table, or ' +
        `${key ? 'correct or ' : ''}leave out partitionBy (--partition-by).`,
    },
  );
}

/** Loads create only tables that are partitioned by range. */
function keyToCome({ partitionKey: columns }: TableShape): PartitionKey | undefined {
  return columns && { byRange: true, columns, definition: `RANGE (${columns})` };
}
