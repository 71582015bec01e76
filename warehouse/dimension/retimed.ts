import type { PlanRef } from '../../core/steps.js';
import type { Session } from '../session.js';
import { scratch } from '../staging/scratch.js';
import type { Model } from './model.js';

/** An empty table for a model's `retimed`. */
export async function beginRetimed(tx: Session, ref: PlanRef): Promise<string> {
  return (await scratch(tx, ref, 'select null::bigint as key where false')).table;
}

/** Notes that the versions which a query names by their key, `base`, answer for other times now. */
export async function noteRetimed(
  { tx, retimed, firstKey }: Model,
  versions: string,
): Promise<void> {
  await tx.execute(
    `insert into ${retimed} select base from (${versions}) v where base < (${firstKey})`,
  );
}
