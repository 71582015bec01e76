import type { GapCause, Verification } from '../../core/audit.js';
import { formatTableName } from '../../core/table-name.js';
import { surveyKeys } from '../../warehouse/audit/survey-keys.js';
import type { Database } from '../../warehouse/database.js';
import { findKeyedTable, type TableChoice } from './find-table.js';

const unexplained: GapCause[] = ['deleted', 'skipped'];

/** Reads every key of a table, and holds it against the ledger. Blocks no load. */
export function verifyTable(db: Database, choice: TableChoice): Promise<Verification> {
  return db.transaction(async (tx) => {
    const { shape, keyColumn } = await findKeyedTable(tx, choice);
    const survey = await surveyKeys(tx, shape, keyColumn);
    const gaps = survey.gaps.map((gap) => ({
      ...gap,
      explained: !unexplained.includes(gap.cause),
    }));
    const faults = survey.nullKeys + survey.duplicates.keys + survey.ledgerFaults.length;
    const ok = faults === 0 && gaps.every((gap) => gap.explained);
    return { table: formatTableName(shape), keyColumn, ok, ...survey, gaps };
  });
}
