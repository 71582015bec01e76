import type { TableColumn } from '../../core/table-shape.js';
import { quoted } from '../../core/text.js';
import { type Warning, warning } from '../../core/warnings.js';
import type { LoadColumn, Wanted } from '../choose-sources.js';
import type { ColumnRules } from '../column-rules.js';
import * as mismatch from '../mismatch.js';
import { likenessOf } from '../names.js';
import { type FedByName, labelsOf } from './fed-columns.js';

interface Coverage {
  table: string;
  fed: FedByName;
  /** All of the source's columns, also those that are left out. */
  available: readonly LoadColumn[];
  /** The table's columns that the load does not fill. */
  unused: readonly TableColumn[];
  /** The source columns that are read, each with the table's column if it has one. */
  read: readonly { wanted: Wanted; existing?: TableColumn }[];
}

/** Applies `missingColumns`, to the whole source and to each of its files. */
export function checkMissingColumns(
  { table, fed, available, unused, read }: Coverage,
  { missingColumns = 'warn' }: ColumnRules,
): Warning[] {
  if (missingColumns === 'ignore') return [];
  const partial = read.filter(({ wanted }) => wanted.lackedBy);
  const absent = absentColumns(unused, fed, available);
  if (missingColumns === 'fail') {
    const labels = absent.map(({ label }) => label);
    if (labels.length > 0) throw mismatch.missingColumns(available[0].file, table, labels);
    const lacked = partial.find(({ existing }) => existing && fed.get(existing.name)?.filled);
    const { lackedBy, label = '' } = lacked?.wanted ?? {};
    if (lackedBy) throw mismatch.missingColumns(lackedBy, table, [label]);
  }
  return [
    ...absent.map(({ name, label }) =>
      warning(
        'COLUMN_MISSING',
        `The source lacks ${quoted(label)}, from which earlier loads filled the column ${quoted(name)}. ` +
          'If that is as it should be, set missingColumns (--missing-columns) to "ignore".',
        { column: name },
      ),
    ),
    ...partial.map(({ wanted: { spelling, lackedBy } }) =>
      warning(
        'COLUMN_MISSING',
        `${lackedBy} lacks the column ${quoted(spelling)}, so its rows have NULL there.`,
        { file: lackedBy, column: spelling },
      ),
    ),
  ];
}

function absentColumns(
  unused: readonly TableColumn[],
  fed: FedByName,
  available: readonly LoadColumn[],
): { name: string; label: string }[] {
  const once = unused.filter(({ name }) => fed.get(name)?.filled);
  if (once.length === 0) return [];
  // A column that the source has, but the spec leaves out, is not missing.
  const filling = new Set([...fed.values()].flatMap(labelsOf));
  const exact = new Set(available.map(({ label }) => label));
  const alike = new Set([...exact].filter((label) => !filling.has(label)).map(likenessOf));
  return once.flatMap(({ name }) => {
    const labels = labelsOf(fed.get(name));
    const present = labels.some((label) => exact.has(label) || alike.has(likenessOf(label)));
    return present ? [] : { name, label: labels.at(-1) ?? name };
  });
}
