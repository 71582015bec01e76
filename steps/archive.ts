import { withArchiving } from '../core/archiving.js';
import { GapfreeError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import type { LoadResult } from '../core/result.js';
import type { LoadRef } from '../core/steps.js';
import { counted, listed } from '../core/text.js';
import { type Warning, warning } from '../core/warnings.js';
import { readDepartures, recordArchiving } from '../warehouse/ledger/departures.js';
import { releaseFiles } from './archiving/crew.js';
import { moveFiles, type Obstacle } from './archiving/move-files.js';
import type { StepContext } from './load/context.js';

/** Moves a published load's files. Returns its result, which tells of those that stay. */
export async function archive(context: StepContext, load: LoadRef): Promise<LoadResult> {
  const { db, signal, probe } = context;
  const { loadId } = load;
  await probe('archive.started', load);
  await releaseFiles(context, loadId);

  const obstacles = new Map<string, Obstacle>();
  let left = await readDepartures(db, loadId);
  for (let round = 1; round <= limits.archiveRounds && left.length > 0; round++) {
    const untried = left.filter(({ path }) => !obstacles.has(path));
    while (untried.length > 0) {
      const batch = untried.splice(0, limits.filesMovedAtOnce);
      for (const [path, obstacle] of await moveFiles(context, batch)) {
        if (obstacle instanceof GapfreeError && obstacle.transient) throw obstacle;
        obstacles.set(path, obstacle);
      }
    }
    left = await readDepartures(db, loadId);
  }

  const warnings = warnOf(left.map(({ path }) => [path, reasonFor(obstacles.get(path))]));
  const result = await db.transaction(
    (tx) => recordArchiving(tx, loadId, (stored, moved) => withArchiving(stored, moved, warnings)),
    { signal },
  );
  await probe('archive.committed', load);
  return result;
}

function reasonFor(obstacle: Obstacle | undefined): string {
  if (!obstacle)
    return 'Another program kept changing the file or the archive. The next load tries again.';
  if (obstacle instanceof GapfreeError)
    return [obstacle.problem, obstacle.parts.remedy, 'The next load tries again.'].join(' ');
  if (obstacle.kind === 'changed') return 'The file has changed since it was loaded.';
  return obstacle.now
    ? 'Another file has taken its place, and the next load takes that as new.'
    : 'The file is gone.';
}

function warnOf(reasons: [path: string, reason: string][]): Warning[] {
  const byReason = new Map<string, string[]>();
  for (const [path, reason] of reasons) {
    if (!byReason.get(reason)?.push(path)) byReason.set(reason, [path]);
  }
  return Array.from(byReason, ([reason, paths]) => {
    const subject = counted(paths.length, 'file was', 'files were');
    const message = `${subject} not archived: ${listed(paths, 3)}. ${reason}`;
    return warning('NOT_ARCHIVED', message, { file: paths[0] });
  });
}
