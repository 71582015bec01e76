import type { GapCause, Verification } from '../../core/audit.js';
import { formatTableName } from '../../core/table-name.js';
import { listed } from '../../core/text.js';
import { surveyKeys } from '../../warehouse/audit/survey-keys.js';
import type { Database } from '../../warehouse/database.js';
import { recallDateColumn } from '../../warehouse/ledger/date-keys.js';
import { loadsBeforeRewrite } from '../../warehouse/ledger/samples.js';
import { compareSamples, isSupplanted } from '../target/compare-samples.js';
import { findKeyedTable, type TableChoice } from './find-table.js';

const unexplained: GapCause[] = ['deleted', 'skipped'];

/** Reads every key of a table, and holds it against the ledger. Blocks no load. */
export async function verifyTable(db: Database, choice: TableChoice): Promise<Verification> {
  const { shape, keyColumn, warnings } = await findKeyedTable(db, choice);
  return db.transaction(async (tx) => {
    const earlier = await loadsBeforeRewrite(tx, shape.oid, keyColumn);
    const likenesses = [...(await compareSamples(tx, shape, keyColumn, earlier))];
    const supplanted = likenesses.filter(([, found]) => isSupplanted(found)).map(([id]) => id);
    const differing = likenesses
      .filter(([, { same, present }]) => same < present)
      .map(([id]) => id);
    if (differing.length > 0) {
      warnings.push(
        'The table has been truncated, rewritten or restored, and rows differ from what these ' +
          `loads put under their keys: ${listed(differing)}.`,
      );
    }
    const survey = await surveyKeys(tx, shape, keyColumn, supplanted);
    const byDate = await recallDateColumn(tx, shape.oid, keyColumn);
    const gaps = survey.gaps.map((gap) => ({
      ...gap,
      // The ledger marks both kinds of load as sparse.
      cause: byDate && gap.cause === 'sparse' ? 'fromDate' : gap.cause,
      explained: !unexplained.includes(gap.cause),
    }));
    const faults = survey.nullKeys + survey.duplicates.keys + survey.ledgerFaults.length;
    const ok = faults === 0 && gaps.every((gap) => gap.explained);
    return { table: formatTableName(shape), keyColumn, ok, ...survey, gaps, warnings };
  });
}
