import { randomUUID } from 'node:crypto';
import { GapfreeError } from '../../core/errors.js';
import { defaultConnection } from '../../core/names.js';
import { unknownKey } from '../../core/planned-lookup.js';
import type { LookupSpec, Validity } from '../../core/star-spec.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableColumn, TableShape } from '../../core/table-shape.js';
import { quoted } from '../../core/text.js';
import type { Session } from '../session.js';
import { identifier, qualified } from '../sql.js';
import { analysedScratch } from '../staging/scratch.js';
import { runsUserCode } from '../target/check-keys.js';
import { Comparison } from '../target/comparison.js';
import { inUtc } from '../time-zone.js';
import { answersAt, holdsKey, isTakenAt, isText, versionsOf } from './versions.js';

/** One column of keys, and what it takes to find them again. */
export interface Repointing {
  facts: TableShape;
  factKey: string;
  column: TableColumn;
  /** SQL for the time of the row `fact`. */
  time: string;
  dimension: TableShape;
  key: string;
  validity: Validity;
  onMissing: LookupSpec['onMissing'];
  /** The columns that the versions of one member share. */
  member: string[];
  /** The matched columns, and the fact's column for each, if it has one. */
  match: { column: TableColumn; keptIn: TableColumn | undefined }[];
}

/** Facts that hold another key than they should. `found` is NULL where no version held at their time. */
export interface Moves {
  table: string;
  found: number;
  missing: number;
  ambiguous: number;
  /** The lowest key among the facts of each kind. */
  firstMissing: string | null;
  firstAmbiguous: string | null;
}

/** Reads the facts, and keeps those at fault in a table. Call `dropMoves` before the commit. */
export async function findMoves(tx: Session, job: Repointing): Promise<Moves> {
  const { facts, factKey, column, time, dimension, validity, onMissing, member, match } = job;
  const versioned = { table: qualified(dimension), key: identifier(job.key), validity };
  const taken = isTakenAt('version', time, onMissing);
  const moves = `
    select fact.tableoid as relation, fact.ctid as place, fact.${identifier(factKey)} as k,
      case when ${taken} then version.key end as found, ${time} < version.overlapped as ambiguous
    from ${qualified(facts)} fact`;
  const queries = [
    `${moves} join versions held on ${holdsKey(column, 'held.key')}
     join versions version on ${member.map((_, at) => `version.v${at} = held.v${at}`).join(' and ')}
       and ${answersAt('version', time)}
     where ${time} is not null
       and not (${answersAt('held', time)} and ${isTakenAt('held', time, onMissing)})`,
  ];
  // NULL, the unknown member and a deleted row name no member, but the values that were matched do.
  const comparison = await Comparison.of(tx, versioned.table);
  const values = match.map(({ column, keptIn }) => keptIn && asValueOf(column, keptIn));
  if (values.every(Boolean)) {
    const names = match.map((each) => each.column.name);
    const same = names.map(
      (name, at) => `version.v${at} = ${comparison.collated(name, `${values[at]}`)}`,
    );
    queries.push(
      `${moves} join (${versionsOf(versioned, names)}) version
         on ${same.join(' and ')} and ${answersAt('version', time)} and ${taken}
       where ${time} is not null and not exists (
         select from ${versioned.table} held
         where ${holdsKey(column, `held.${versioned.key}`)} and held.${versioned.key} <> ${unknownKey})`,
    );
  }

  // A table that was loaded just now has no statistics, and a nested loop could take hours.
  await tx.execute('set local enable_nestloop = off');
  const ref = { loadId: randomUUID(), connection: defaultConnection, generation: 0 };
  const query = `with versions as (${versionsOf(versioned, member)}) ${queries.join(' union all ')}`;
  const { table } = await inUtc(tx, () => analysedScratch(tx, ref, query));
  const [counts] = await tx.query<Omit<Moves, 'table'>>(
    `set local enable_nestloop to default;
     select count(found)::float8 as found, count(*) filter (where found is null)::float8 as missing,
       count(*) filter (where ambiguous)::float8 as ambiguous,
       (min(k) filter (where found is null))::text as "firstMissing",
       (min(k) filter (where ambiguous))::text as "firstAmbiguous"
     from ${table}`,
  );
  return { table, ...counts };
}

/** SQL for a fact's value as the dimension's column takes it. Undefined if that could be another value. */
function asValueOf(wanted: TableColumn, kept: TableColumn): string | undefined {
  const value = `fact.${identifier(kept.name)}`;
  if (wanted.baseType === kept.baseType) return value;
  const both = (kinds: RegExp): boolean =>
    [wanted, kept].every(({ baseType }) => kinds.test(baseType));
  if (both(/^(smallint|integer|bigint|numeric)[^[]*$/)) return value;
  if (!isText(wanted) || !isText(kept)) return undefined;
  // A cast to a type with a length would cut the value short.
  const type = wanted.baseType.replace(/^character varying.*/, 'text');
  return `${value}::${type.replace(/^character.*/, 'bpchar')}`;
}

/** Gives the facts their keys. Those without one get the SQL value `otherwise`, or else stay as they are. */
export async function applyMoves(
  tx: Session,
  { facts, factKey, column }: Repointing,
  { table }: Moves,
  otherwise: string | undefined,
): Promise<void> {
  const key = `coalesce(move.found, ${otherwise ?? 'null'})`;
  const moving = otherwise === undefined ? 'move.found is not null' : 'true';
  const held = identifier(column.name);
  await tx.execute(
    `update ${qualified(facts)} fact set ${held} = ${key} from ${table} move
     where fact.tableoid = move.relation and fact.ctid = move.place and ${moving}`,
  );
  if (!(await runsUserCode(tx, facts))) return;
  const undone = await tx.execute(
    `select from ${table} move join ${qualified(facts)} fact on fact.${identifier(factKey)} = move.k
     where ${moving} and not coalesce(${holdsKey(column, key)}, fact.${held} is null and ${key} is null)
     limit 1`,
  );
  if (undone === 0) return;
  throw new GapfreeError(
    'ROWS_ALTERED',
    `Rows of ${formatTableName(facts)} did not take their new keys in ${quoted(column.name)}.`,
    { remedy: 'A trigger or rule prevents it. Change it, or disable it.' },
  );
}

export async function dropMoves(tx: Session, { table }: Moves): Promise<void> {
  await tx.execute(`drop table ${table}`);
}
