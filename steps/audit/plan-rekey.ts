import { GapfreeError } from '../../core/errors.js';
import type { PlannedLookup } from '../../core/planned-lookup.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableColumn, TableShape } from '../../core/table-shape.js';
import { quoted } from '../../core/text.js';
import type { Database } from '../../warehouse/database.js';
import { recallDimension } from '../../warehouse/ledger/targets.js';
import type { Repointing } from '../../warehouse/lookups/repoint-facts.js';
import {
  findFactTarget,
  recallTimedLookups,
  type TimedLookup,
  tableOfTarget,
  timeOfFact,
} from '../../warehouse/lookups/timed-lookups.js';
import type { Queryable } from '../../warehouse/session.js';
import { checkMayRead } from '../../warehouse/target/check-privileges.js';
import { describeTable } from '../../warehouse/target/describe-table.js';
import { chooseKey } from '../planning/choose-key.js';
import { recogniseTable } from '../target/recognise-table.js';

export interface Rekeying extends Repointing {
  /** As a load would have planned it. */
  lookup: PlannedLookup;
}

const loadAgain =
  'Load it once more, with its lookups. A load that finds no new file does not count, but a file with only a header does.';

/** Gives dimensions that were restored from a dump their place in the ledger back. */
export async function recogniseDimensions(db: Database, facts: TableShape): Promise<void> {
  for (const { dimensionId } of await lookupsOf(db, facts)) {
    const known = await tableOfTarget(db, dimensionId);
    if (known.oid === null) await recogniseTable(db, await describeTable(db, known));
  }
}

/** Finds the names in the lookups that the table's latest load recorded. */
export async function planRekey(
  db: Queryable,
  facts: TableShape,
  factKey: string,
): Promise<Rekeying[]> {
  const planned: Rekeying[] = [];
  for (const recorded of await lookupsOf(db, facts)) {
    const { validity, onMissing, asOf } = recorded;
    const dimension = await dimensionOf(db, facts, recorded);
    const required = (table: TableShape, name: string): TableColumn => {
      const found = columnOf(table, name);
      if (found) return found;
      const reason = `${formatTableName(table)} no longer has the column ${quoted(name)}`;
      throw cannotRekey(facts, reason, loadAgain);
    };
    for (const name of [recorded.key, validity.from, validity.to, validity.current]) {
      if (name !== null) required(dimension, name);
    }
    const column = required(facts, recorded.column);
    if (recorded.timeKeptIn !== null) required(facts, recorded.timeKeptIn);
    const time = timeOfFact(recorded, facts);
    if (!time) throw timeNotKept(facts, recorded);
    const match = recorded.match.map(({ column, keptIn }) => ({
      column: required(dimension, column),
      keptIn: columnOf(facts, keptIn),
    }));
    const natural = (await recallDimension(db, dimension))?.naturalKey;
    const member = natural?.every((name) => columnOf(dimension, name))
      ? natural
      : match.map(({ column }) => column.name);
    const key = chooseKey(dimension, recorded.key);
    const shared = { dimension, validity, onMissing };
    planned.push({
      ...shared,
      facts,
      factKey,
      column,
      time,
      key: key.name,
      member,
      match,
      lookup: {
        ...shared,
        column: column.name,
        added: false,
        key,
        asOf,
        match: match.map(({ column }) => ({ column, from: column.name })),
      },
    });
  }
  return planned;
}

async function lookupsOf(db: Queryable, facts: TableShape): Promise<TimedLookup[]> {
  const target = await findFactTarget(db, facts.oid);
  if (!target?.lookedUp) {
    throw cannotRekey(facts, 'no load has looked up keys for it', 'Name a table of facts.');
  }
  const recalled = await recallTimedLookups(db, target.id);
  if (!recalled) {
    const reason =
      'it needs one new load first. Its loads have been undone, or are from the first release, which did not record lookups';
    throw cannotRekey(facts, reason, loadAgain);
  }
  if (recalled.outdated) throw cannotRekey(facts, 'its latest load had no lookups', loadAgain);
  if (recalled.lookups.length === 0) {
    throw cannotRekey(
      facts,
      'its latest load had no lookup with asOf into a dimension with versions',
      'Other lookups take the version that is current at the load, and keep it.',
    );
  }
  return recalled.lookups;
}

async function dimensionOf(
  db: Queryable,
  facts: TableShape,
  { dimensionId }: TimedLookup,
): Promise<TableShape> {
  const known = await tableOfTarget(db, dimensionId);
  const dimension = known.oid === null ? null : await describeTable(db, known);
  if (!dimension) {
    const reason = `its dimension ${formatTableName(known)} has been dropped`;
    throw cannotRekey(facts, reason, 'Load the dimension, and then the facts with mode: replace.');
  }
  await checkMayRead(db, dimension, 'look keys up');
  return dimension;
}

function columnOf({ columns }: TableShape, wanted: string | null): TableColumn | undefined {
  return columns.find(({ name }) => name === wanted);
}

function timeNotKept(facts: TableShape, { column, asOf, zone }: TimedLookup): GapfreeError {
  const why = zone === null ? ' with a zone, and its sources have several zones' : '';
  return cannotRekey(
    facts,
    `${quoted(column)} was looked up at the time in ${quoted(asOf)}, which the table does not keep as a date or timestamp${why}`,
    'Give the table a timestamptz column of that name, and load the facts again with mode: replace.',
  );
}

function cannotRekey(facts: TableShape, reason: string, remedy: string): GapfreeError {
  const problem = `${formatTableName(facts)} cannot be rekeyed: ${reason}.`;
  return new GapfreeError('CANNOT_REKEY', problem, { remedy });
}
