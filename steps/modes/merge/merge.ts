import { GapfreeError } from '../../../core/errors.js';
import type { ParsedSpec } from '../../../core/parse-spec.js';
import { formatTableName } from '../../../core/table-name.js';
import type { TableShape } from '../../../core/table-shape.js';
import { recallDimension } from '../../../warehouse/ledger/targets.js';
import { conditionSql } from '../../rows/conditions.js';
import { checkMayRemove } from '../../target/check-references.js';
import { assertSameMemory, selectNewFiles } from '../file-memory.js';
import type { Mode } from '../mode.js';
import { selectAll } from '../mode.js';
import { assertNoFileTooYoung, assertNotSuperseded } from '../whole-source.js';
import { emptyMirror } from './deletes.js';
import { deletedWhenField, mergeNeeds } from './merge-roles.js';
import { writeMerge } from './write-merge.js';

/** Inserts, updates and deletes rows by their natural key. */
export function mergeMode(spec: ParsedSpec): Mode {
  const { merge } = spec;
  if (!merge) throw new GapfreeError('INTERNAL', 'A merge load has no merge.');
  const mirrors = merge.onAbsent === 'delete';
  const remembersFiles = !mirrors && !spec.reload;
  return {
    kind: mirrors ? 'mirror' : 'merge',
    keysEveryRow: false,
    remembersFiles,
    emptiesTable: false,
    naturalKey: [merge.naturalKey].flat(),
    async select(context, shape, listed, young) {
      const ifChanged = spec.onChangedFile === 'skip' ? 'skip' : 'merge';
      if (remembersFiles) return selectNewFiles(context, spec, shape, listed, ifChanged);
      // With no file to read, the load does nothing.
      if (mirrors && listed.length > 0) assertNoFileTooYoung('snapshot', young);
      return selectAll(listed);
    },
    async checkPlan({ db }, { shape }) {
      if (!shape) return;
      if ((await recallDimension(db, shape))?.validity) throw keepsVersions(shape);
      if (mirrors || merge.deletedWhen) await checkMayRemove(db, shape, spec.key);
    },
    needs: () => ({
      staged: mergeNeeds(spec, merge),
      filled: [],
      traced: true,
      mayLack: { columns: true, values: merge.deletedWhen !== undefined },
    }),
    checkCount({ shape, cursor }, records) {
      if (cursor?.presentKeys) return;
      if (mirrors && shape && records === 0 && !spec.allowEmpty) throw emptyMirror(shape);
    },
    async recheck(job, tableOid) {
      // A cursor puts its loads in order by itself.
      if (mirrors && !job.plan.cursor) await assertNotSuperseded(job, tableOid);
      if (remembersFiles) await assertSameMemory(job, tableOid);
    },
    deletes: (job) => conditionSql(deletedWhenField, merge.deletedWhen, job),
    write: (publication, rows) => writeMerge(publication, merge, rows),
  };
}

function keepsVersions(table: TableShape): GapfreeError {
  return new GapfreeError(
    'BAD_TABLE',
    `${formatTableName(table)} keeps versions of its rows, which a merge would overwrite.`,
    { remedy: 'Load it with mode: dimension.' },
  );
}
