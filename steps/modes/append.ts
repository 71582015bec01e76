import { GapfreeError } from '../../core/errors.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import type { Plan } from '../../core/plan.js';
import { quoted } from '../../core/text.js';
import { rangesOfFiles } from '../../warehouse/corrections/old-rows.js';
import type { FileLoad } from '../../warehouse/ledger/file-memory.js';
import { recallFileLoads, rememberedFiles } from '../../warehouse/ledger/file-memory.js';
import type { StepContext } from '../load/context.js';
import { isSideBySide } from '../read/sides.js';
import { insertRows } from '../rows/insert-rows.js';
import { checkMayRemove } from '../target/check-references.js';
import type { Removal } from '../target/target.js';
import { assertSameMemory, selectNewFiles } from './file-memory.js';
import type { Mode } from './mode.js';
import { selectAll } from './mode.js';

/** Adds every row. The table remembers its files, and a changed one may replace its old rows. */
export function appendMode(spec: ParsedSpec): Mode {
  const remembersFiles = !spec.reload;
  return {
    kind: 'append',
    keysEveryRow: true,
    remembersFiles,
    emptiesTable: false,
    naturalKey: [],
    select: async (context, shape, listed) =>
      remembersFiles ? selectNewFiles(context, spec, shape, listed) : selectAll(listed),
    checkPlan: checkReplacedFiles,
    removal: rowsOfReplacedFiles,
    async recheck(job, tableOid) {
      if (remembersFiles) await assertSameMemory(job, tableOid);
    },
    write: insertRows,
  };
}

function rowsOfReplacedFiles({ shape, key, replacedFiles }: Plan): Removal | undefined {
  if (!shape || !replacedFiles) return undefined;
  const files = rememberedFiles(shape.oid, replacedFiles);
  return { table: shape, keyColumn: key.name, ranges: rangesOfFiles(files), files };
}

async function checkReplacedFiles({ db }: StepContext, plan: Plan): Promise<void> {
  const { spec, shape, replacedFiles } = plan;
  if (!shape || !replacedFiles) return;
  await checkMayRemove(db, shape, spec.key);
  for (const past of await recallFileLoads(db, shape.oid, replacedFiles)) {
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

function obstacleTo(past: FileLoad, { spec, key }: Plan): string | undefined {
  if (past.paired || isSideBySide(spec)) return 'with sideBySide, a row comes from two files';
  if (past.kind === 'merge' || past.kind === 'mirror') return 'it was merged';
  if (!['append', 'replace', 'window'].includes(past.kind)) return 'it was loaded as a dimension';
  if (past.keyColumn !== key.name) return `their keys went to the column ${quoted(past.keyColumn)}`;
  return undefined;
}
