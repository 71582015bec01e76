import { GapfreeError } from '../../core/errors.js';
import type { LoadRecord } from '../../core/load-record.js';
import { formatTableName } from '../../core/table-name.js';
import { quoted } from '../../core/text.js';
import { deleteOldRows, rangesOfLoad } from '../../warehouse/corrections/old-rows.js';
import {
  readTableLoad,
  recordUndone,
  type TableLoad,
} from '../../warehouse/corrections/undoable-load.js';
import type { Database } from '../../warehouse/database.js';
import { rewindCursor } from '../../warehouse/ledger/cursors.js';
import { filesRecordedBy, forgetFiles } from '../../warehouse/ledger/file-memory.js';
import { findLoad } from '../../warehouse/ledger/find-loads.js';
import { namesakeOf } from '../../warehouse/ledger/lost-targets.js';
import { describeTable } from '../../warehouse/target/describe-table.js';
import { lockTable } from '../../warehouse/target/lock-table.js';
import { assertUnreferenced, checkMayRemove } from '../target/check-references.js';
import { confirmOldRows } from '../target/confirm-rows.js';
import { recogniseTable } from '../target/recognise-table.js';

export interface Undone {
  loadId: string;
  table: string;
  /** False if it had been undone before. */
  undone: boolean;
  rowsRemoved: number;
  filesForgotten: number;
  warnings: string[];
}

/** Long enough for a publish under way to finish. No workflow retries this. */
const retryBusyMs = 60_000;

/** Takes back a table's latest append in one transaction. Doing so twice is harmless. */
export async function undoLoad(
  db: Database,
  name: string,
  { reuse }: { reuse?: boolean } = {},
): Promise<Undone> {
  const record = await findLoad(db, name);
  const { loadId } = record;
  assertPublished(record);
  const namesake = await namesakeOf(db, loadId);
  await recogniseTable(db, namesake ? await describeTable(db, namesake) : null);
  return db.transaction(
    async (tx) => {
      const seen = await readTableLoad(tx, loadId);
      if (!seen) throw cannotUndo(loadId, 'its table has been dropped');
      const shape = await lockTable(tx, seen);
      const load = await readTableLoad(tx, loadId);
      if (!load || shape?.oid !== load.tableOid) {
        throw cannotUndo(loadId, 'its table was dropped or renamed just now', 'Try again.');
      }
      const outcome = { loadId, table: formatTableName(shape), warnings: [] };
      if (load.undone) return { ...outcome, undone: false, rowsRemoved: 0, filesForgotten: 0 };
      assertLatestAppend(record, load);
      const { keyColumn } = load;
      if (!shape.columns.some((column) => column.name === keyColumn)) {
        throw cannotUndo(loadId, `the table no longer has the key column ${quoted(keyColumn)}`);
      }

      await checkMayRemove(tx, shape, { reuse });
      const { old, warnings: doubts } = await confirmOldRows(
        tx,
        { table: shape, keyColumn, ranges: rangesOfLoad(loadId) },
        (reason, remedy) => cannotUndo(loadId, reason, remedy),
      );
      await assertUnreferenced(tx, old, { reuse });
      const rowsRemoved = await deleteOldRows(tx, old);
      const filesForgotten = await forgetFiles(tx, shape.oid, filesRecordedBy(loadId));
      const rewound = await rewindCursor(tx, loadId);
      await recordUndone(tx, loadId);
      const warnings = doubts.map(({ message }) => message);
      if (record.result?.cursor && rowsRemoved > 0 && !rewound) {
        warnings.push('Its cursor has been reset since, and stays where it is.');
      }
      if (load.inferred) warnings.push('The members that its lookups added stay.');
      if (record.result?.files.archived) {
        warnings.push('Its files stay in the archive. To load one again, move it back.');
      }
      return { ...outcome, undone: true, rowsRemoved, filesForgotten, warnings };
    },
    { retryBusyMs },
  );
}

function assertPublished({ loadId, state, result }: LoadRecord): void {
  if (state === 'open') {
    throw cannotUndo(loadId, 'it is still open', `\`gapfree cancel ${loadId}\` ends it.`);
  }
  if (result?.status !== 'published') throw cannotUndo(loadId, 'it changed no table');
}

function assertLatestAppend({ loadId, result }: LoadRecord, { kind, later }: TableLoad): void {
  if (kind === 'window') {
    throw cannotUndo(
      loadId,
      'it replaced a window of the table, and the old rows are not kept',
      'Replace that window again, from the earlier data.',
    );
  }
  if (kind !== 'append' || result?.rowsRemoved !== undefined) {
    throw cannotUndo(
      loadId,
      'it was no plain append, and what it overwrote is not kept',
      'Load the earlier data again.',
    );
  }
  if (later) {
    throw cannotUndo(
      loadId,
      `load ${later} has changed the table since`,
      'Undo that load first, or correct the file and load it with --on-changed-file replace.',
    );
  }
}

function cannotUndo(loadId: string, reason: string, remedy?: string): GapfreeError {
  return new GapfreeError('CANNOT_UNDO', `Load ${loadId} cannot be undone: ${reason}.`, {
    remedy,
    loadId,
  });
}
