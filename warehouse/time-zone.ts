import type { Session } from './session.js';
import { literal } from './sql.js';

interface TimeSettings {
  zone: string;
  style: string;
}

const utc: TimeSettings = { zone: 'UTC', style: 'ISO, YMD' };

/** The role's own settings, for each transaction that has put them aside. */
const putAside = new WeakMap<Session, TimeSettings>();

/** For SQL that compares or converts times: one without a zone is in UTC, whoever loads it. */
export async function inUtc<T>(tx: Session, work: () => Promise<T>): Promise<T> {
  const [own] = await tx.query<TimeSettings>(
    `select current_setting('TimeZone') as zone, current_setting('DateStyle') as style`,
  );
  putAside.set(tx, own);
  return under(tx, utc, own, work).finally(() => putAside.delete(tx));
}

/** For a write to a user's table, whose defaults and triggers must not notice `inUtc`. */
export function inOwnZone<T>(tx: Session, write: () => Promise<T>): Promise<T> {
  const own = putAside.get(tx);
  return own ? under(tx, own, utc, write) : write();
}

/** SQL for an ISO date or time that means the same in every zone. Without an offset, it is in UTC. */
export function utcLiteral(time: string): string {
  if (/^[\d-]+$/.test(time)) return literal(`${time}T00:00Z`);
  return literal(/^[\d-]+[T ][\d:.]+$/.test(time) ? `${time}Z` : time);
}

/** A failure needs no tidying up: the rollback puts the settings back. */
async function under<T>(
  tx: Session,
  during: TimeSettings,
  after: TimeSettings,
  work: () => Promise<T>,
): Promise<T> {
  const apply = ({ zone, style }: TimeSettings): Promise<number> =>
    tx.execute(`select set_config('TimeZone', $1, true), set_config('DateStyle', $2, true)`, [
      zone,
      style,
    ]);
  await apply(during);
  const outcome = await work();
  await apply(after);
  return outcome;
}
