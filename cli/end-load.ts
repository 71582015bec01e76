import { type GapfreeError, messageOf } from '../core/errors.js';
import type { LoadResult } from '../core/result.js';
import type { Database } from '../warehouse/database.js';
import { abandonLoad } from '../warehouse/ledger/abandon-load.js';
import { dropStaging } from '../warehouse/staging/drop-staging.js';
import type { Output } from './output/output.js';

/** Abandons a load and cleans up, without a worker. Returns its result if publish came first. */
export async function endLoad(
  db: Database,
  loadId: string,
  reason: GapfreeError,
  output: Output,
): Promise<LoadResult | undefined> {
  const verdict = await abandonLoad(db, loadId, reason.toJSON());
  await dropStaging(db, loadId).catch((error) => {
    output.warn(`The load's staging tables were not dropped: ${messageOf(error)}`);
  });
  return verdict.kind === 'published' ? verdict.result : undefined;
}
