import { GapfreeError } from '../../core/errors.js';
import type { Plan } from '../../core/plan.js';
import type { PlanRef } from '../../core/steps.js';
import { listed, quoted } from '../../core/text.js';
import { type Appending, recallAppendings } from '../../warehouse/ledger/file-memory.js';
import { checkMayDelete } from '../../warehouse/target/check-privileges.js';
import type { StepContext } from '../context.js';
import { listFiles } from '../input/list-files.js';
import { listContext } from '../input/spool.js';
import { isSideBySide } from '../side-by-side/sides.js';
import { assertNoForeignKey, checkMayReadFacts } from './check-references.js';
import { removesRows } from './replace-rows.js';

/** Refuses, before any row is read, a load whose old rows cannot be taken out. */
export async function checkReplacement(
  context: StepContext,
  ref: PlanRef,
  plan: Plan,
): Promise<void> {
  const { db } = context;
  const { spec, shape, replacedFiles } = plan;
  if (spec.mode === 'replace') await assertNoFileTooYoung(context, ref, plan);
  if (!shape || !removesRows(plan)) return;
  await checkMayDelete(db, shape);
  if (!spec.key.reuse) await checkMayReadFacts(db, shape);
  if (!replacedFiles) return assertNoForeignKey(db, shape);

  for (const past of await recallAppendings(db, shape.oid, replacedFiles)) {
    const obstacle = obstacleTo(past, plan);
    if (!obstacle) continue;
    throw new GapfreeError(
      'FILE_CHANGED',
      `This file has other content now, but its old rows cannot be replaced: ${obstacle}.`,
      {
        where: { file: past.path },
        remedy: 'Load all of the files again with mode: replace (--mode replace).',
      },
    );
  }
}

function obstacleTo(past: Appending, { spec, key }: Plan): string | undefined {
  if (past.paired || isSideBySide(spec)) return 'with sideBySide, a row comes from two files';
  if (past.kind !== 'append' && past.kind !== 'replace') return 'it was loaded as a dimension';
  if (past.keyColumn !== key.name) return `their keys went to the column ${quoted(past.keyColumn)}`;
  return undefined;
}

/** An append gets such a file the next time. A replace would drop its rows. */
async function assertNoFileTooYoung(context: StepContext, ref: PlanRef, plan: Plan): Promise<void> {
  const { sources } = plan.spec;
  if (!sources.some(({ minAgeMs }) => minAgeMs)) return;
  const anyAge = sources.map(({ minAgeMs: _, ...source }) => source);
  const { files } = await listFiles(anyAge, listContext(context, ref));
  if (files.length <= plan.files.toLoad) return;
  const paths = listed(files.map(({ path }) => path));
  throw new GapfreeError(
    'FILE_CHANGED',
    `A replace needs all of its files, and not all of these are older than minAge: ${paths}.`,
    { remedy: 'Load again once they have settled.' },
  );
}
