import type { ErrorReport } from '../../core/errors.js';
import type { LoadResult } from '../../core/result.js';
import type { Database } from '../database.js';
import type { Session } from '../session.js';
import { asDocument } from './any-text.js';
import { lockLoad } from './load-row.js';

export type Verdict = { kind: 'published'; result: LoadResult } | { kind: 'abandoned' };

/** Long enough for a publish to notice that it was cancelled, or a frozen one to lose its locks. */
export const abandonWaitMs = 60_000;

export function abandonLoad(db: Database, loadId: string, reason: ErrorReport): Promise<Verdict> {
  return db.transaction((tx) => abandonWithin(tx, loadId, reason), { lockWaitMs: abandonWaitMs });
}

/** Races publish for the load's row. The winner decides, once and for all. */
export async function abandonWithin(
  tx: Session,
  loadId: string,
  reason: ErrorReport,
): Promise<Verdict> {
  const load = await lockLoad(tx, loadId);
  if (load?.result) return { kind: 'published', result: load.result };
  await tx.execute(
    `with unused_files as (delete from gapfree.files where load_id = $1),
       staying_files as (delete from gapfree.departures where load_id = $1),
       left_crew as (delete from gapfree.crews where load_id = $1)
     update gapfree.loads set state = 'abandoned', error = $2, finished_at = clock_timestamp()
     where id = $1 and state = 'open'`,
    [loadId, asDocument(reason)],
  );
  return { kind: 'abandoned' };
}
