import type { KeySpan } from '../../../core/keys.js';
import { defaultConnection } from '../../../core/names.js';
import { shellWord } from '../../../core/printable.js';
import { formatTableName } from '../../../core/table-name.js';
import { counted, quoted } from '../../../core/text.js';
import { type Warning, warning } from '../../../core/warnings.js';
import { factColumns } from '../../../warehouse/corrections/facts.js';
import type { Model } from '../../../warehouse/dimension/model.js';
import {
  countStaleFacts,
  firstLostTime,
  seesAllRows,
  shrunkVersions,
} from '../../../warehouse/lookups/stale-facts.js';
import { recallTimedLookups, timeOfFact } from '../../../warehouse/lookups/timed-lookups.js';
import { analysedScratch } from '../../../warehouse/staging/scratch.js';
import { describeTable } from '../../../warehouse/target/describe-table.js';
import { inUtc } from '../../../warehouse/time-zone.js';
import type { Publication } from '../load-rows.js';

/**
 * Warns of facts whose `asOf` time a dimension's load has moved out of their version. A fact table is
 * read only if the load changed history before the latest time that its rows were looked up at.
 */
export async function warnOfStaleFacts(
  { tx, ref, plan }: Publication,
  { table, key, validity, naturalKey, retimed }: Model,
  added: KeySpan | null,
): Promise<Warning[]> {
  const { shape } = plan;
  if (!shape || !validity) return [];
  const member = naturalKey.map(({ name }) => name);
  const warnings: Warning[] = [];
  let shrunk: string | undefined;
  for (const fact of await factColumns(tx, shape.oid)) {
    const lookup = (await recallTimedLookups(tx, fact.factId))?.lookups.find(
      ({ column, dimensionId }) => column === fact.column && dimensionId === fact.dimensionId,
    );
    if (!lookup) continue;
    await inUtc(tx, async () => {
      const versions = shrunkVersions({ table, key, validity }, member, { retimed, added });
      shrunk ??= (await analysedScratch(tx, ref, versions)).table;
      const lost = await firstLostTime(tx, shrunk, lookup);
      const facts = lost === null ? null : await describeTable(tx, fact);
      const column = facts?.columns.find(({ name }) => name === fact.column);
      if (lost === null || !facts || !column) return;

      const rows = (await seesAllRows(tx, facts))
        ? await countStaleFacts(tx, { facts, column, lookup }, shrunk, lost)
        : undefined;
      if (rows === 0) return;
      const name = formatTableName(facts);
      const connection =
        ref.connection === defaultConnection ? '' : ` --connection ${shellWord(ref.connection)}`;
      const command = `\`gapfree rekey ${shellWord(name)}${connection}\``;
      const timed = timeOfFact(lookup, facts) !== undefined;
      const some = rows === undefined ? 'rows' : counted(rows, 'row');
      const sure = timed && rows !== undefined;
      const message =
        `This load changes the history that ${name} was looked up in: ${quoted(column.name)} ` +
        `${sure ? 'no longer names' : 'may no longer name'} the version that held at the time, in ${some}. ` +
        (timed
          ? `Run ${command} to re-point the facts.`
          : `${command} needs the time ${quoted(lookup.asOf)}, which that table does not keep, so load the facts again.`);
      warnings.push(warning('FACTS_STALE', message, { column: column.name }));
    });
  }
  return warnings;
}
