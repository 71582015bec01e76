import { GapfreeError } from '../../../core/errors.js';
import type { ParsedSpec } from '../../../core/parse-spec.js';
import { isDated } from '../../../core/star-spec.js';
import { conditionSql } from '../../rows/conditions.js';
import type { Mode } from '../mode.js';
import { selectAll } from '../mode.js';
import { assertNoFileTooYoung, assertNotSuperseded } from '../whole-source.js';
import { assertSameSnapshots, selectSnapshots } from './dated-files.js';
import { deletedField, dimensionNeeds, ownColumns, planDimension } from './plan-dimension.js';
import { writeDimension } from './write-dimension.js';

/** Compares the rows with the table's members, and overwrites, closes or adds versions. */
export function dimensionMode(spec: ParsedSpec): Mode {
  const { dimension } = spec;
  if (!dimension) throw new GapfreeError('INTERNAL', 'A dimension load has no dimension.');
  const dated = isDated(dimension);
  const deletes = dimension.deletedWhen !== undefined;
  const kind = dated || dimension.onAbsent === 'close' ? 'snapshot' : 'dimension';
  return {
    kind,
    keysEveryRow: false,
    remembersFiles: false,
    emptiesTable: false,
    naturalKey: [dimension.naturalKey].flat(),
    planTable: async (db, shape) => ({ dimension: await planDimension(db, dimension, shape) }),
    async select(context, shape, listed, young) {
      if (dated) return selectSnapshots(context, spec, shape, listed, young);
      // With no file to read, the load does nothing.
      if (kind === 'snapshot' && listed.length > 0) assertNoFileTooYoung(kind, young);
      return selectAll(listed);
    },
    needs: (plan) => ({
      staged: dimensionNeeds(plan, dimension),
      filled: ownColumns(plan),
      traced: true,
      mayLack: { columns: deletes, values: deletes },
    }),
    async recheck(job, tableOid) {
      // Dated files and cursors have their own order.
      if (dated) await assertSameSnapshots(job, tableOid);
      else if (kind === 'snapshot' && !job.plan.cursor) await assertNotSuperseded(job, tableOid);
    },
    deletes: (job) => conditionSql(deletedField, dimension.deletedWhen, job),
    write: (publication, rows) => writeDimension(publication, dimension, rows),
  };
}
