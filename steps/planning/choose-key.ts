import { GapfreeError } from '../../core/errors.js';
import type { KeySpec } from '../../core/key-spec.js';
import { bigintMax, highestKeyOfType, type KeyColumn } from '../../core/keys.js';
import { closest } from '../../core/suggest.js';
import { formatName, formatTableName } from '../../core/table-name.js';
import type { TableShape } from '../../core/table-shape.js';
import { quoted } from '../../core/text.js';
import type { Database } from '../../warehouse/database.js';
import { recallDateColumn } from '../../warehouse/ledger/date-keys.js';
import { isEmpty } from '../../warehouse/target/read-keys.js';

const defaultKeyColumn = 'sk';

/** The column that the spec names, else the table's one-column integer primary key, else `sk`. */
export function chooseKey(shape: TableShape | null, named: string | undefined): KeyColumn {
  if (!shape) return { name: named ?? defaultKeyColumn, type: 'bigint', max: String(bigintMax) };

  const name = named ?? integerPrimaryKey(shape) ?? defaultKeyColumn;
  const column =
    shape.columns.find((column) => column.name === name) ??
    shape.columns.find((column) => column.name === name.toLowerCase());
  if (!column) throw noSuchKey(shape, name, named !== undefined);

  const max = highestKeyOfType(column.baseType);
  if (max === undefined || column.generated) {
    const nature = column.generated ? 'a generated column' : column.type;
    throw new GapfreeError(
      'BAD_KEY',
      `The key column ${quoted(column.name)} of ${formatTableName(shape)} is ${nature}.`,
      { remedy: 'Set key (--key) to a smallint, integer or bigint column that can be written.' },
    );
  }
  return { name: column.name, type: column.type, max: String(max) };
}

/** Counting on from a date's key would give keys that look like dates, and are not. */
export async function assertSameKindOfKey(
  db: Database,
  shape: TableShape,
  key: KeyColumn,
  { fromDate }: KeySpec,
): Promise<void> {
  if (fromDate) return;
  const { foreseen } = shape;
  const column = foreseen ? foreseen.dateColumn : await recallDateColumn(db, shape.oid, key.name);
  if (!column || (!foreseen && (await isEmpty(db, shape)))) return;
  throw new GapfreeError(
    'BAD_KEY',
    `The keys of ${formatTableName(shape)} come from the dates in ${quoted(column)}, but this load has no key.fromDate.`,
    {
      remedy: 'Set key.fromDate (--key-from-date). To give all rows other keys, use mode: replace.',
    },
  );
}

/** That of a partitioned table must hold its partition key too, which does not count. */
function integerPrimaryKey({ primaryKey, partitionKey, columns }: TableShape): string | undefined {
  const composite = primaryKey.length > 1;
  if (composite && columns.some(({ name }) => name === defaultKeyColumn)) return undefined;
  const own = primaryKey.filter((name) => !composite || !partitionKey?.includes(name));
  const column = columns.find(({ name }) => own.length === 1 && name === own[0]);
  return column && highestKeyOfType(column.baseType) !== undefined ? column.name : undefined;
}

function noSuchKey(shape: TableShape, name: string, named: boolean): GapfreeError {
  const table = formatTableName(shape);
  const names = shape.columns.map((column) => column.name);
  const meant = named ? closest(name, names) : shape.columns.find(({ counter }) => counter)?.name;
  const problem = named
    ? `${table} has no column ${quoted(name)} to hold the key.`
    : `${table} has no one-column integer primary key, and no column ${quoted(name)}.`;
  return new GapfreeError('BAD_KEY', problem, {
    remedy:
      `${meant ? `Is the key ${quoted(meant)}? ` : ''}` +
      'Set key (--key) to the column for surrogate keys, or add one:\n' +
      `  ALTER TABLE ${table} ADD COLUMN ${formatName(name)} bigint;\n` +
      `  CREATE INDEX ON ${table} (${formatName(name)});`,
  });
}
