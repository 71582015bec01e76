import { GapfreeError } from '../../core/errors.js';
import { quoted } from '../../core/text.js';
import { serverErrorOf } from '../../warehouse/database-errors.js';
import type { Queryable } from '../../warehouse/session.js';
import { identifier } from '../../warehouse/sql.js';
import type { FilledColumn } from '../../warehouse/staging/staged-rows.js';

const undefinedOperator = '42883';

/** Rows are matched by sorting them, which types such as `json` and `point` do not allow. */
export async function assertSortable(
  db: Queryable,
  table: string,
  naturalKey: FilledColumn[],
): Promise<void> {
  for (const { name, type } of naturalKey) {
    const sorted = `select d.${identifier(name)} from ${table} d order by 1 limit 0`;
    await db.query(sorted).catch((error: unknown) => {
      if (serverErrorOf(error)?.code !== undefinedOperator) throw error;
      throw new GapfreeError(
        'COLUMN_MISMATCH',
        `naturalKey names ${quoted(name)}, which is ${type}. PostgreSQL cannot compare such values, so they cannot identify a row.`,
        {
          where: { column: name },
          remedy: 'Name another column, or give this one a type such as text or jsonb.',
        },
      );
    });
  }
}
