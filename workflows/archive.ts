import { withArchivingStopped } from '../core/archiving.js';
import type { LoadResult } from '../core/result.js';
import { explain } from './failures.js';
import { step } from './steps.js';

/** Moves the files of a load that `awaitsArchiving`. What goes wrong becomes a warning. */
export function archiveFiles(result: LoadResult, connection: string): Promise<LoadResult> {
  // Under an idempotencyKey the result may be that of an earlier load, whose moves were cut short.
  const load = { loadId: result.loadId, connection };
  return step(`Archive the files of ${result.table}`)
    .archive(load)
    .catch((error: unknown) => withArchivingStopped(result, explain(error)));
}
