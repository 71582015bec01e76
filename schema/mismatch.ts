import { GapfreeError } from '../core/errors.js';
import { closest } from '../core/suggest.js';
import type { TableColumn } from '../core/table-shape.js';
import { listed, quoted } from '../core/text.js';
import type { NamedColumn } from './names.js';
import type { Header } from './profile.js';

export function headersDiffer(first: Header, stray: Header): GapfreeError {
  const onlyIn = (one: Header, other: Header): NamedColumn[] =>
    one.columns.filter(({ id }) => !other.columns.some((column) => column.id === id));
  const [extra, missing] = [onlyIn(stray, first), onlyIn(first, stray)];
  const differences = [
    extra.length > 0 && `adds ${spellings(extra)}`,
    missing.length > 0 && `lacks ${spellings(missing)}`,
  ];
  return mismatch(
    stray.file,
    `Its columns differ from those of ${first.file}: it ${differences.filter(Boolean).join(' and ')}.`,
    'The files of one load need the same columns, in any order. ' +
      'Correct the header, or load this file on its own.',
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
    `Rename or remove ${them} in the file, or add ${them} with ALTER TABLE ${table} ADD COLUMN.`,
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
    'Rename or remove it in the file, or make another column the key with --key (key in a spec).',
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
    `Remove ${columns.length === 1 ? 'that column' : 'those columns'} from the file.`,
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
