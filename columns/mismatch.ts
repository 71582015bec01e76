import { GapfreeError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { closest } from '../core/suggest.js';
import type { TableColumn } from '../core/table-shape.js';
import { excerpt, listed, quoted } from '../core/text.js';
import type { NamedColumn } from './names.js';
import type { ProfiledColumn } from './profile.js';

export function headersDiffer(first: string, partial: readonly ProfiledColumn[]): GapfreeError {
  const strayOf = ({ file, lackedBy = '' }: ProfiledColumn): string =>
    lackedBy === first ? file : lackedBy;
  const stray = strayOf(partial.find(({ lackedBy }) => lackedBy === first) ?? partial[0]);
  const extra = partial.filter(({ file }) => file === stray);
  const missing = partial.filter(({ lackedBy }) => lackedBy === stray);
  const differences = [
    extra.length > 0 && `adds ${spellings(extra)}`,
    missing.length > 0 && `lacks ${spellings(missing)}`,
  ];
  return mismatch(
    stray,
    `Its columns differ from those of ${first}: it ${differences.filter(Boolean).join(' and ')}.`,
    'Correct the header, or leave the columns out with exclude. ' +
      'To load every column, with NULL where a file lacks one, set newColumns to "add".',
  );
}

export function noSuchSource(
  field: string,
  name: string,
  columns: readonly ProfiledColumn[],
): GapfreeError {
  const meant = closest(
    name,
    columns.map(({ spelling }) => spelling),
  );
  return mismatch(
    columns[0].file,
    `The source has no column ${quoted(name)}, which ${excerpt(field)} names.`,
    meant ? `Did you mean ${quoted(meant)}?` : `Name one of ${spellings(columns)}.`,
  );
}

export function filledTwice(file: string, name: string): GapfreeError {
  return mismatch(
    file,
    `Two sources would fill the column ${quoted(name)}.`,
    'Leave one out with exclude, or give it another name in columns.',
  );
}

export function nameTooLong(name: string): GapfreeError {
  return new GapfreeError(
    'INVALID_SPEC',
    `The column name ${quoted(name)} is over ${limits.nameBytes} bytes long.`,
    { remedy: 'Shorten it in columns.' },
  );
}

export function nothingLeft(file: string): GapfreeError {
  return mismatch(
    file,
    'None of its columns would be loaded.',
    'Check the header, exclude and newColumns.',
  );
}

export function unknownColumns(
  file: string,
  table: string,
  unknown: readonly NamedColumn[],
  unused: readonly TableColumn[],
): GapfreeError {
  const names = unused.map(({ name }) => name);
  const hints = unknown.slice(0, 5).flatMap(({ spelling }) => {
    const meant = closest(spelling, names);
    return meant ? [` Did you mean ${quoted(meant)} for ${quoted(spelling)}?`] : [];
  });
  const [columns, them] = unknown.length === 1 ? ['column', 'it'] : ['columns', 'them'];
  const others = names.length > 0 ? ` The file does not fill ${listed(names.map(quoted))}.` : '';
  return mismatch(
    file,
    `${table} has no ${columns} ${spellings(unknown)}.${hints.join('') || others}`,
    `Set newColumns (--new-columns) to "add" or "ignore", or map ${them} with columns: {NAME: {from: …}}.`,
  );
}

export function filledFromOther(
  file: string,
  label: string,
  name: string,
  other: string,
): GapfreeError {
  return mismatch(
    file,
    `${quoted(label)} has no column: earlier loads filled ${quoted(name)} from ${quoted(other)}.`,
    'To give it its own, set newColumns (--new-columns) to "add". ' +
      `If the two are the same, set columns: {${quoted(name)}: {from: ${quoted(label)}}}.`,
  );
}

export function missingColumns(
  file: string,
  table: string,
  labels: readonly string[],
): GapfreeError {
  return mismatch(
    file,
    `The file lacks ${listed(labels.map(quoted))}, which earlier loads of ${table} had.`,
    'Correct the file, or set missingColumns (--missing-columns) to "warn" or "ignore".',
  );
}

export function namedLikeKey(
  file: string,
  table: string,
  column: NamedColumn,
  key: string,
): GapfreeError {
  return mismatch(
    file,
    `The column ${quoted(column.spelling)} is named like ${quoted(key)}, the key of ${table}, ` +
      'whose values gapfree assigns.',
    'Leave it out with exclude (--exclude), load it under another name with columns, ' +
      'or make another column the key (--key).',
  );
}

export function generatedColumns(
  file: string,
  table: string,
  columns: readonly NamedColumn[],
): GapfreeError {
  return mismatch(
    file,
    `${table} generates ${spellings(columns)} itself, so the file's values would be lost.`,
    `Leave ${columns.length === 1 ? 'that column' : 'those columns'} out with exclude (--exclude).`,
  );
}

export function requiredColumns(
  file: string,
  table: string,
  columns: readonly TableColumn[],
): GapfreeError {
  const names = listed(columns.map(({ name }) => quoted(name)));
  const them = columns.length === 1 ? 'it' : 'them';
  return mismatch(
    file,
    `The file lacks ${names}, which ${table} declares NOT NULL with no default.`,
    `Add ${them} to the file, or give ${them} a default in the table.`,
  );
}

function spellings(columns: readonly NamedColumn[]): string {
  return listed(columns.map(({ spelling, name }) => quoted(spelling.trim() || name)));
}

function mismatch(file: string, problem: string, remedy: string): GapfreeError {
  return new GapfreeError('COLUMN_MISMATCH', problem, { where: { file }, remedy });
}
