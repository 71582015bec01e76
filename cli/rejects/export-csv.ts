import { guardFormula, type RejectedRecord, rejectColumns } from '../../core/rejects.js';
import { nameColumns } from '../../schema/names.js';

/**
 * Rejected rows as CSV that can be corrected and loaded. They are read twice: first for the columns,
 * since files may have them in another order.
 */
export async function* rejectsAsCsv(
  records: () => AsyncIterable<RejectedRecord>,
): AsyncIterable<string> {
  const known = new Map<string, string[]>();
  const idsOf = (header: string[]): string[] => {
    const key = JSON.stringify(header);
    if (!known.has(key))
      known.set(
        key,
        nameColumns(header).map(({ id }) => id),
      );
    return known.get(key) as string[];
  };
  const names = new Map<string, string>();
  for await (const { header } of records()) {
    idsOf(header).forEach((id, at) => {
      if (!names.has(id) && !rejectColumns.includes(header[at])) names.set(id, header[at]);
    });
  }

  // Without the mark, Excel reads UTF-8 as its own code page.
  yield `\uFEFF${csvLine([...rejectColumns, ...names.values()])}`;
  for await (const { file, line, column, reason, header, fields } of records()) {
    const ids = idsOf(header);
    // A ragged row stays ragged, so that it cannot be loaded before it is corrected.
    const values =
      fields.length === header.length
        ? [...names.keys()].map((id) => fields[ids.indexOf(id)] ?? null)
        : fields.filter((_, at) => !rejectColumns.includes(header[at]));
    yield csvLine([file, String(line), column, reason, ...values]);
  }
}

function csvLine(values: (string | null)[]): string {
  const cell = (value: string | null): string => {
    if (value === null) return '';
    const text = guardFormula(value);
    return /^[\w./-]+$/.test(text) ? text : `"${text.replaceAll('"', '""')}"`;
  };
  return `${values.map(cell).join(',')}\n`;
}
