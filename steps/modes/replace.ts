import { GapfreeError } from '../../core/errors.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import type { Plan } from '../../core/plan.js';
import { formatTableName } from '../../core/table-name.js';
import { rememberedFiles } from '../../warehouse/ledger/file-memory.js';
import { insertRows } from '../rows/insert-rows.js';
import { assertNoForeignKey, checkMayRemove } from '../target/check-references.js';
import type { Mode } from './mode.js';
import { selectAll } from './mode.js';
import { assertNoFileTooYoung, assertNotSuperseded } from './whole-source.js';

/** Deletes every row of the table, and adds those of the source. */
export function replaceMode(spec: ParsedSpec): Mode {
  return {
    kind: 'replace',
    keysEveryRow: true,
    remembersFiles: false,
    emptiesTable: true,
    naturalKey: [],
    async select(_context, _shape, listed, young) {
      assertNoFileTooYoung('replace', young);
      return selectAll(listed);
    },
    async checkPlan(context, plan) {
      if (!plan.shape) return;
      await checkMayRemove(context.db, plan.shape, spec.key);
      await assertNoForeignKey(context.db, plan.shape);
    },
    checkCount: assertHasRows,
    removal: ({ shape, key }) =>
      shape
        ? { table: shape, keyColumn: key.name, ranges: null, files: rememberedFiles(shape.oid) }
        : undefined,
    recheck: assertNotSuperseded,
    write(publication, rows) {
      assertHasRows(publication.plan, rows.rows);
      return insertRows(publication, rows);
    },
  };
}

/** An export that came out empty must not wipe the table. */
function assertHasRows({ spec, table }: Plan, rows: number): void {
  if (rows > 0 || spec.allowEmpty) return;
  throw new GapfreeError('NO_ROWS', `There is no row to replace ${formatTableName(table)} with.`, {
    remedy:
      'Check the source. If the table is meant to be emptied, set allowEmpty (--allow-empty).',
  });
}
