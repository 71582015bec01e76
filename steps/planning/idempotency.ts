import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { GapfreeError } from '../../core/errors.js';
import { type ParsedSpec, parseSpec } from '../../core/parse-spec.js';
import { type Finished, type LoadRef, Waiting } from '../../core/steps.js';
import { formatTableName } from '../../core/table-name.js';
import { quoted } from '../../core/text.js';
import { findKeyHolder } from '../../warehouse/ledger/idempotency.js';
import { readLoad } from '../../warehouse/ledger/load-row.js';
import type { Queryable, Session } from '../../warehouse/session.js';
import { lockName } from '../../warehouse/target/lock-table.js';
import { resolveTableName } from '../../warehouse/target/resolve-name.js';

export interface Claim {
  table: string;
  key: string;
  specDigest: string;
}

export async function claimOf(db: Queryable, spec: ParsedSpec): Promise<Claim | undefined> {
  if (spec.idempotencyKey === undefined || spec.dryRun) return undefined;
  const table = formatTableName(await resolveTableName(db, spec.table));
  return { table, key: spec.idempotencyKey, specDigest: digestOf(spec) };
}

/** The result of another load with this key. Throws `Waiting` while that load is open. */
export async function resultUnderKey(
  db: Queryable,
  { loadId, keyOutOfOrder }: LoadRef,
  { table, key, specDigest }: Claim,
): Promise<Finished | undefined> {
  const holder = await findKeyHolder(db, table, key);
  if (!holder || holder.loadId === loadId) return undefined;
  if (holder.specDigest !== specDigest) {
    throw new GapfreeError(
      'IDEMPOTENCY_CONFLICT',
      `Load ${holder.loadId} into ${table} has the idempotencyKey ${quoted(key)}, and another spec.`,
      { remedy: 'Give each distinct load a key of its own. To repeat one, send the same spec.' },
    );
  }
  if (holder.result) return { kind: 'finished', result: holder.result };
  if (keyOutOfOrder && (await readLoad(db, holder.loadId))?.plan.together) {
    throw new GapfreeError(
      'IDEMPOTENCY_CONFLICT',
      `Load ${holder.loadId} into ${table} has the idempotencyKey ${quoted(key)}, and its atomic pipeline may be waiting for a key of this one.`,
      { remedy: 'Run this pipeline again once that one has ended.' },
    );
  }
  throw new Waiting(`Waiting for load ${holder.loadId}, which has the same idempotencyKey.`);
}

/** Holds off others with this key until the transaction ends. */
export function lockKey(tx: Session, { table, key }: Claim): Promise<void> {
  return lockName(tx, `key ${JSON.stringify([table, key])}`);
}

/**
 * Leaves out tuning, the spelling of the table's name, and fields that have their default, so that
 * a release which adds a field gives an old spec its old digest.
 */
function digestOf(spec: ParsedSpec): string {
  const { table, connection, parallelism: _lanes, partitionBytes: _bytes, ...meaning } = spec;
  const plain: Record<string, unknown> = { ...parseSpec({ source: '.', table, connection }) };
  const given = Object.entries(meaning).filter(
    ([field, value]) => field === 'sources' || !isDeepStrictEqual(value, plain[field]),
  );
  const text = JSON.stringify(Object.fromEntries(given), (_, value) => inNameOrder(value));
  return createHash('sha256').update(text).digest('hex');
}

/** Other languages' maps do not keep their order. */
function inNameOrder(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}
