import { GapfreeError } from '../../core/errors.js';
import { highestKeyOfType } from '../../core/keys.js';
import type { TargetColumn } from '../../core/plan.js';
import type { Validity, ValiditySpec } from '../../core/star-spec.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableShape } from '../../core/table-shape.js';
import { quoted } from '../../core/text.js';
import { identifier, literal } from '../sql.js';
import { utcLiteral } from '../time-zone.js';

export const zonedTime = 'timestamp with time zone';

/** Null `shape` is a table that is yet to be created. */
export function resolveValidity(shape: TableShape | null, given: ValiditySpec = {}): Validity {
  const { from = 'valid_from', to = 'valid_to', current = 'is_current', openEnd = null } = given;
  const created: Validity = {
    from,
    to,
    current,
    openEnd,
    timeType: zonedTime,
    flags: ['true', 'false'],
  };
  if (!shape) return created;

  const typeOf = (name: string): string | undefined =>
    shape.columns.find((column) => column.name === name)?.baseType;
  const refuse = (name: string, what: string): never => {
    throw new GapfreeError(
      'BAD_TABLE',
      `${formatTableName(shape)} has no ${what} column ${quoted(name)}, to say when a version holds.`,
      {
        remedy: 'Name its own columns in validity: {from, to, current}, or add them.',
      },
    );
  };
  const [timeType, endType] = [from, to].map(
    (name) =>
      /^(date|timestamp.*)$/.exec(typeOf(name) ?? '')?.[0] ?? refuse(name, 'date or timestamp'),
  );
  const types = { timeType, ...(endType !== timeType && { endType }) };
  if (current === null || (!typeOf(current) && !given.current))
    return { ...created, ...types, current: null };
  const flags = flagsOf(typeOf(current) ?? '') ?? refuse(current, 'boolean, integer or text');
  return { ...created, ...types, flags };
}

export function hasUsualValidity({ columns }: TableShape): boolean {
  return ['valid_from', 'valid_to'].every((wanted) => columns.some(({ name }) => name === wanted));
}

export function validityColumns({ from, to, current, timeType }: Validity): TargetColumn[] {
  const times = [from, to].map((name) => ({ name, type: timeType }));
  return current === null ? times : [...times, { name: current, type: 'boolean' }];
}

/** SQL: whether the row `alias` is a current version. Without validity, every row is. */
export function isCurrent(validity: Validity | null, alias: string): string {
  if (!validity) return 'true';
  const { current, flags, to, openEnd } = validity;
  if (current !== null) return `${alias}.${identifier(current)} = ${literal(flags[0])}`;
  const end = `${alias}.${identifier(to)}`;
  return openEnd === null
    ? `${end} is null`
    : `(${end} is null or ${end} = ${utcLiteral(openEnd)})`;
}

/** SQL: whether the row `alias` held at the time `time`. Run it with the time zone set to UTC. */
export function heldAt(validity: Validity, alias: string, time: string): string {
  const [from, to] = [validity.from, validity.to].map((name) => `${alias}.${identifier(name)}`);
  return `(coalesce(${from} <= ${time}, true) and (${isCurrent(validity, alias)} or ${time} < ${to}))`;
}

/** The names and SQL values, in any zone, of a version's validity columns. A NULL `to` makes it current. */
export function validityValues(
  validity: Validity,
  from: string,
  to: string,
): [name: string, value: string][] {
  const { current, flags, openEnd, timeType, endType = timeType } = validity;
  const end = convertTime(`${to}::${timeType}`, timeType, endType);
  const values: [string, string][] = [
    [validity.from, `${from}::${timeType}`],
    [validity.to, openEnd === null ? end : `coalesce(${end}, ${utcLiteral(openEnd)})`],
  ];
  const [yes, no] = flags.map((flag) => (flag === 'Y' || flag === 'N' ? literal(flag) : flag));
  return current === null
    ? values
    : [...values, [current, `case when ${end} is null then ${yes} else ${no} end`]];
}

/** A plain cast to or from a type with a zone would go by the session's. */
function convertTime(time: string, from: string, to: string): string {
  const [wasZoned, isZoned] = [from, to].map((type) => type.endsWith('with time zone'));
  if (wasZoned === isZoned) return `${time}::${to}`;
  return `(${wasZoned ? time : `${time}::timestamp`} at time zone 'UTC')::${to}`;
}

function flagsOf(type: string): Validity['flags'] | undefined {
  if (type === 'boolean') return ['true', 'false'];
  if (highestKeyOfType(type) !== undefined) return ['1', '0'];
  return /^(text|character)/.test(type) ? ['Y', 'N'] : undefined;
}
