import type { ParsedSpec } from '../../core/parse-spec.js';
import { rememberedFiles } from '../../warehouse/ledger/file-memory.js';
import { insertRows } from '../rows/insert-rows.js';
import { assertNoForeignKey, checkMayRemove } from '../target/check-references.js';
import type { Mode } from './mode.js';
import { selectAll } from './mode.js';
import { assertHasRows, assertNoFileTooYoung, assertNotSuperseded } from './whole-source.js';
import { windowMode } from './window/window.js';

/** Deletes every row of the table, and adds those of the source. */
export function replaceMode(spec: ParsedSpec): Mode {
  if (spec.replace) return windowMode(spec, spec.replace);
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
