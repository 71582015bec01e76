import { findColumn } from '../../columns/column-rules.js';
import { GapfreeError } from '../../core/errors.js';
import type { Plan } from '../../core/plan.js';
import { addsMembers, type PlannedLookup } from '../../core/planned-lookup.js';
import { invalidSpec } from '../../core/spec-errors.js';
import type { LookupSpec } from '../../core/star-spec.js';
import { closest } from '../../core/suggest.js';
import { formatTableName } from '../../core/table-name.js';
import {
  isSameName,
  isUnborn,
  type RecordedDimension,
  type TableColumn,
  type TableShape,
} from '../../core/table-shape.js';
import { listed, quoted } from '../../core/text.js';
import type { Database } from '../../warehouse/database.js';
import { hasUsualValidity, resolveValidity } from '../../warehouse/dimension/validity.js';
import { latestKeyColumn } from '../../warehouse/ledger/loads-of-table.js';
import { ensureTarget, recallDimension } from '../../warehouse/ledger/targets.js';
import type { Queryable } from '../../warehouse/session.js';
import { assertKeyNotInherited } from '../../warehouse/target/check-inheritance.js';
import {
  checkMayAlter,
  checkMayRead,
  checkPrivileges,
} from '../../warehouse/target/check-privileges.js';
import { describeTable } from '../../warehouse/target/describe-table.js';
import { resolveTableName } from '../../warehouse/target/resolve-name.js';
import { assertReadable } from '../../warehouse/target/take-lock.js';
import { modeOf } from '../modes/index.js';
import { recogniseTable } from '../target/recognise-table.js';
import { chooseKey } from './choose-key.js';
import type { Outlook } from './outlook.js';

type Draft = Pick<Plan, 'spec' | 'table' | 'shape' | 'key'> & { outlook: Outlook };

export async function planLookups(
  db: Database,
  draft: Draft,
): Promise<PlannedLookup[] | undefined> {
  const planned: PlannedLookup[] = [];
  for (const [at, lookup] of (draft.spec.lookups ?? []).entries()) {
    const receiver = await receivingColumn(db, draft, lookup.column);
    if ([draft.key.name, ...planned.map(({ column }) => column)].includes(receiver.column)) {
      throw refusal(at, 'column', "must not be the key, or another lookup's column");
    }
    const identifies = modeOf(draft.spec).naturalKey.includes(lookup.column);
    const required = receiver.required || identifies;
    const onMissing = required && lookup.onMissing === 'null' ? 'reject' : lookup.onMissing;
    const search = await planSearch(db, draft, { ...lookup, onMissing }, at);
    planned.push({ ...receiver, required, identifies, ...search });
  }
  // Left to publish, a dimension's first mention in the ledger would hold up its other lookups.
  for (const { dimension } of draft.spec.dryRun ? [] : planned) {
    if (!isUnborn(dimension)) await db.transaction((tx) => ensureTarget(tx, dimension.oid));
  }
  return planned.length > 0 ? planned : undefined;
}

async function planSearch(
  db: Database,
  { spec, table, outlook }: Draft,
  lookup: LookupSpec,
  at: number,
): Promise<Omit<PlannedLookup, 'column' | 'added'>> {
  const { asOf, onMissing } = lookup;
  const dimension = await findDimension(db, lookup, outlook);
  if (isSameName(dimension, table) && (addsMembers(lookup) || modeOf(spec).emptiesTable)) {
    throw refusal(at, 'dimension', 'must be another table, for infer, unknown or mode: replace');
  }
  const keyColumn = dimension.foreseen?.keyColumn ?? (await latestKeyColumn(db, dimension.oid));
  const key = chooseKey(dimension, keyColumn);
  if (!isUnborn(dimension)) await checkMayLookUp(db, lookup, dimension, key.name);

  const match = Object.entries(lookup.match).map(([name, from]) => ({
    column: columnOf(dimension, name) ?? noSuchColumn(dimension, name, 'to match'),
    from,
  }));
  const recorded = await recallDimension(db, dimension);
  if (onMissing === 'infer') {
    const matched = new Set(match.map(({ column }) => column));
    if (match.some(({ column }) => column.name === key.name || column.generated)) {
      throw refusal(at, 'match', 'must not name the key or a generated column, for infer');
    }
    // No later load could find a member that lacks its natural key, and fill it in.
    const natural = recorded?.naturalKey.map((name) => columnOf(dimension, name));
    if (natural?.every(Boolean) && !sameColumns(natural, matched)) {
      const names = listed(natural.map((column) => quoted(column?.name ?? '')));
      throw refusal(at, 'match', `must name the natural key (${names}), for infer`);
    }
  }
  const validity = validityOf(dimension, lookup, recorded);
  return { dimension, key, match, asOf, onMissing, validity };
}

async function checkMayLookUp(
  db: Queryable,
  lookup: LookupSpec,
  dimension: TableShape,
  keyColumn: string,
): Promise<void> {
  if (!addsMembers(lookup)) return checkMayRead(db, dimension, 'look keys up');
  await checkPrivileges(db, dimension, dimension, keyColumn);
  await assertKeyNotInherited(db, dimension, keyColumn);
}

function sameColumns(a: (TableColumn | undefined)[], b: Set<TableColumn | undefined>): boolean {
  return a.length === b.size && a.every((column) => b.has(column));
}

async function findDimension(
  db: Database,
  lookup: LookupSpec,
  outlook: Outlook,
): Promise<TableShape> {
  const name = await resolveTableName(db, lookup.dimension);
  await assertReadable(db, name);
  const live = await describeTable(db, name);
  if (live) await recogniseTable(db, live);
  const shape = (await outlook.foresee(name)) ?? live;
  if (shape) return shape;
  throw new GapfreeError(
    'BAD_TABLE',
    `There is no table ${formatTableName(name)} in which to look up ${quoted(lookup.column)}.`,
    { remedy: 'Load the dimension first, or check its name.' },
  );
}

function validityOf(
  dimension: TableShape,
  { validity, asOf }: LookupSpec,
  recorded: RecordedDimension | undefined,
): PlannedLookup['validity'] {
  const named = validity ?? recorded?.validity;
  if (named) return resolveValidity(dimension, named);
  const versioned = !recorded && (asOf !== undefined || hasUsualValidity(dimension));
  return versioned ? resolveValidity(dimension) : null;
}

async function receivingColumn(
  db: Queryable,
  { spec, shape }: Draft,
  name: string,
): Promise<Pick<PlannedLookup, 'column' | 'added' | 'required'>> {
  if (!shape) return { column: name, added: false };
  const existing = columnOf(shape, name);
  if (existing) {
    assertHoldsKeys(shape, existing);
    return { column: existing.name, added: false, required: existing.notNull };
  }
  if (spec.newColumns !== 'add') {
    noSuchColumn(shape, name, "for a lookup's key", 'Add it, or set newColumns to "add".');
  }
  await checkMayAlter(db, shape);
  return { column: name, added: true };
}

/** `real` would take a large key, and round it. */
const holdsKeys = /^(smallint|integer|bigint|numeric|double precision|text|character|citext)[^[]*$/;

function assertHoldsKeys(
  table: TableShape,
  { name, type, baseType, generated }: TableColumn,
): void {
  if (holdsKeys.test(baseType) && !generated) return;
  throw new GapfreeError(
    'COLUMN_MISMATCH',
    `The column ${quoted(name)} of ${formatTableName(table)} cannot hold a lookup's key: ` +
      `it is ${generated ? 'generated' : type}.`,
    { remedy: "Name an integer column in the lookup's column." },
  );
}

function columnOf({ columns }: TableShape, name: string): TableColumn | undefined {
  const spelt = columns.map((column) => ({ column, name: column.name, spelling: column.name }));
  return findColumn(name, spelt)?.column;
}

function noSuchColumn(table: TableShape, name: string, purpose: string, advice?: string): never {
  const names = table.columns.map((column) => column.name);
  const meant = closest(name, names);
  const hint = meant ? `Is it ${quoted(meant)}?` : `It has ${listed(names.map(quoted), 20)}.`;
  throw new GapfreeError(
    'COLUMN_MISMATCH',
    `${formatTableName(table)} has no column ${quoted(name)} ${purpose}.`,
    { remedy: `${hint} ${advice ?? "In match, the dimension's column comes first."}` },
  );
}

function refusal(at: number, field: keyof LookupSpec, message: string): GapfreeError {
  return invalidSpec([{ code: 'custom', path: ['lookups', at, field], message }]);
}
