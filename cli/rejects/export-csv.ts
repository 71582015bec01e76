import { nameColumns, snakeCase } from '../../columns/names.js';
import { guardFormula, type RejectedRecord, rejectColumns } from '../../core/rejects.js';
import { slices } from './slices.js';

type Fields = RejectedRecord['fields'];

const partLength = 64 * 1024;

/**
 * Rejected rows as CSV that can be corrected and loaded. They are read twice: first for the columns,
 * since files may have them in another order, and then `whole`.
 */
export async function* rejectsAsCsv(
  records: (whole: boolean) => AsyncIterable<RejectedRecord>,
): AsyncIterable<string> {
  const names = new Map<string, string>();
  let latest: string[] = [];
  const isNew = (header: string[]): boolean => {
    const same = header.length === latest.length && header.every((name, at) => name === latest[at]);
    latest = header;
    return !same;
  };
  for await (const { header } of records(false)) {
    if (!isNew(header)) continue;
    nameColumns(header).forEach(({ id, name }, at) => {
      if (names.has(id) || rejectColumns.includes(header[at])) return;
      // A column with no name is named by its position, which is another in the export.
      names.set(id, snakeCase(header[at]) === '' ? name : header[at]);
    });
  }

  // Without the mark, Excel reads UTF-8 as its own code page.
  yield '\uFEFF';
  yield* csvLine([...rejectColumns, ...names.values()]);
  let positions: number[] = [];
  latest = [];
  for await (const { file, line, column, reason, header, fields } of records(true)) {
    if (isNew(header)) {
      const own = new Map(nameColumns(header).map(({ id }, at) => [id, at]));
      positions = [...names.keys()].map((id) => own.get(id) ?? -1);
    }
    const values =
      fields.length === header.length
        ? positions.map((at) => fields[at] ?? null)
        : stillRagged(fields, header, names.size);
    yield* csvLine([file, String(line), column, reason, ...values]);
  }
}

/** The row must not fit the export's columns, or it could be loaded before it is corrected. */
function stillRagged(fields: Fields, header: string[], width: number): Fields {
  const isExport = rejectColumns.every((name, at) => header[at] === name);
  const own =
    isExport && fields.length > rejectColumns.length ? fields.slice(rejectColumns.length) : fields;
  return own.length === width ? [...own, '(check this row)'] : own;
}

/** A long line comes in several parts. */
function* csvLine(values: Fields): Iterable<string> {
  let part = '';
  for (const [at, value] of values.entries()) {
    if (at > 0) part += ',';
    if (value === null) continue;
    const text = guardFormula(value);
    const quote = text === '' || /[^\w./-]/.test(text) ? '"' : '';
    part += quote;
    for (const slice of slices(text)) {
      part += slice.replaceAll('"', '""');
      if (part.length < partLength) continue;
      yield part;
      part = '';
    }
    part += quote;
  }
  yield `${part}\n`;
}
