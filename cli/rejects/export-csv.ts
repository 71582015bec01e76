import { nameColumns, snakeCase } from '../../columns/names.js';
import { guardFormula, type RejectedRecord, rejectColumns } from '../../core/rejects.js';

type Fields = RejectedRecord['fields'];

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
      if (names.has(id) || rejectColumns.includes(header[at])) return;
      // A column with no name is named by its position, which is another in the export.
      names.set(id, snakeCase(header[at]) === '' ? nameColumns(header)[at].name : header[at]);
    });
  }

  // Without the mark, Excel reads UTF-8 as its own code page.
  yield `\uFEFF${csvLine([...rejectColumns, ...names.values()])}`;
  for await (const { file, line, column, reason, header, fields } of records()) {
    const ids = idsOf(header);
    const values =
      fields.length === header.length
        ? [...names.keys()].map((id) => fields[ids.indexOf(id)] ?? null)
        : stillRagged(fields, header, names.size);
    yield csvLine([file, String(line), column, reason, ...values]);
  }
}

/** The row must not fit the export's columns, or it could be loaded before it is corrected. */
function stillRagged(fields: Fields, header: string[], width: number): Fields {
  const isExport = rejectColumns.every((name, at) => header[at] === name);
  const own =
    isExport && fields.length > rejectColumns.length ? fields.slice(rejectColumns.length) : fields;
  return own.length === width ? [...own, '(check this row)'] : own;
}

function csvLine(values: Fields): string {
  const cell = (value: string | null): string => {
    if (value === null) return '';
    const text = guardFormula(value);
    return /^[\w./-]+$/.test(text) ? text : `"${text.replaceAll('"', '""')}"`;
  };
  return `${values.map(cell).join(',')}\n`;
}
