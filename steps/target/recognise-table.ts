import { highestKeyOfType, sum } from '../../core/keys.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableShape } from '../../core/table-shape.js';
import { counted } from '../../core/text.js';
import type { Warning } from '../../core/warnings.js';
import { warning } from '../../core/warnings.js';
import { rangesOfLoad, recordRemoved } from '../../warehouse/corrections/old-rows.js';
import { recordUndone } from '../../warehouse/corrections/undoable-load.js';
import type { Database } from '../../warehouse/database.js';
import { forgetCursors, rewindCursor } from '../../warehouse/ledger/cursors.js';
import { filesRecordedBy, forgetFiles } from '../../warehouse/ledger/file-memory.js';
import {
  inheritTarget,
  type LostTarget,
  lostTargets,
  type StandingLoad,
  standingLoads,
} from '../../warehouse/ledger/lost-targets.js';
import { followTables } from '../../warehouse/ledger/targets.js';
import { highestKey, isEmpty } from '../../warehouse/target/read-keys.js';
import { compareSamples, type Likeness } from './compare-samples.js';

/**
 * Call before reading a table's memory. A table that was restored from a dump gets the memory of the
 * one that was dumped, if it holds the rows that were loaded. Returns warnings.
 */
export async function recogniseTable(db: Database, table: TableShape | null): Promise<Warning[]> {
  await followTables(db);
  const candidates = table ? await lostTargets(db, table) : [];
  if (!table || candidates.length === 0 || (await isEmpty(db, table))) return [];
  for (const lost of candidates) {
    const lacking = await loadsLacking(db, table, lost);
    if (lacking) return inherit(db, table, lost, lacking);
  }
  if (!candidates.some(({ namesake }) => namesake)) return [];
  return [
    warning(
      'TABLE_RESTORED',
      `${formatTableName(table)} has taken the name of a table that was loaded, but is not known to ` +
        'hold its rows. It starts afresh: files that the old table had are loaded again.',
    ),
  ];
}

/** The latest loads, if the table is from a dump that was made before them. Undefined if it is another table. */
async function loadsLacking(
  db: Database,
  table: TableShape,
  { id, namesake, restored }: LostTarget,
): Promise<StandingLoad[] | undefined> {
  const loads = await standingLoads(db, id);
  if (loads.length === 0) return namesake ? [] : undefined;
  const keyColumn = keyColumnOf(table, loads);
  if (!keyColumn) return undefined;
  const likenesses = await compareSamples(
    db,
    table,
    keyColumn,
    loads.map(({ loadId }) => loadId),
  );
  const all = [...likenesses.values()];
  // A table that was dumped with its ledger needs no proof, whatever its users had done to its rows.
  if (namesake && restored) {
    const met = all.filter(({ present }) => present > 0);
    return met.length > 0 && met.every(({ foreign }) => foreign) ? undefined : [];
  }
  if (!holdsRows(all)) return undefined;

  const highest = (await highestKey(db, table, keyColumn)) ?? 0n;
  const held = loads.findIndex(({ firstKey }) => BigInt(firstKey) <= highest);
  const lacking = loads.slice(0, held);
  // What the other kinds overwrote cannot be taken back.
  return lacking.every(({ kind }) => kind === 'append' || kind === 'inferred')
    ? lacking
    : undefined;
}

/** Most of one load is there, and most of what is there is unchanged. Old rows may have been purged. */
function holdsRows(loads: Likeness[]): boolean {
  return (
    loads.some(({ same, sampled }) => same * 2 > sampled) &&
    sum(loads.map(({ same }) => same)) * 2 > sum(loads.map(({ present }) => present))
  );
}

/** The column that the loads gave keys to, or the primary key if that has been renamed. */
function keyColumnOf(
  { columns, primaryKey }: TableShape,
  [latest]: StandingLoad[],
): string | undefined {
  return [latest.keyColumn, ...primaryKey].find((key) =>
    columns.some(({ name, baseType }) => name === key && highestKeyOfType(baseType) !== undefined),
  );
}

function inherit(
  db: Database,
  table: TableShape,
  { id, restored }: LostTarget,
  lacking: StandingLoad[],
): Promise<Warning[]> {
  return db.transaction(async (tx) => {
    if (!(await inheritTarget(tx, id, table))) return [];
    // Its rows do not show which updates a table has missed while it was apart from its ledger.
    if (!restored) await forgetCursors(tx, table.oid, { sparingAppends: true });
    if (lacking.length === 0) return [];
    for (const { loadId } of lacking) {
      await recordRemoved(tx, rangesOfLoad(loadId));
      await forgetFiles(tx, table.oid, filesRecordedBy(loadId));
      await rewindCursor(tx, loadId);
      await recordUndone(tx, loadId);
    }
    return [
      warning(
        'TABLE_RESTORED',
        `${formatTableName(table)} was restored without the rows of ${counted(lacking.length, 'later load')}, ` +
          'whose files are forgotten and can be loaded again.',
      ),
    ];
  });
}
