import { randomUUID } from 'node:crypto';
import { GapfreeError } from '../../core/errors.js';
import { readsStandardInput } from '../../core/standard-input.js';
import type { Spooled } from '../../sources/source.js';
import { spoolChunks } from '../../steps/input/spool.js';
import type { Database } from '../../warehouse/database.js';
import { dropStaging } from '../../warehouse/staging/drop-staging.js';
import { markSpoolFresh } from '../../warehouse/staging/spool.js';
import type { ResolvedSpec } from './resolve-spec.js';

/** Well within `limits.unplannedSpoolHours`, after which the sweeper takes a spool for a leftover. */
const renewalMs = 3_600_000;

/**
 * If a spec reads standard input, keeps all of it in that spec's warehouse while `work` runs. No load
 * owns this spool, so the sweeper drops it only if the command dies and stops renewing it.
 */
export async function withStandardInput(
  specs: ResolvedSpec[],
  ledgers: Database[],
  work: (spooled?: Spooled) => Promise<void>,
): Promise<void> {
  const at = specs.findIndex(({ parsed }) => readsStandardInput(parsed));
  if (at < 0) return work();
  const [db, { connection, allowEmpty }] = [ledgers[at], specs[at].parsed];
  const owner = { loadId: randomUUID(), connection, generation: 0 };
  const spooled = await spoolChunks(db, owner, process.stdin).catch(notSpooled);

  const renew = () => db.transaction((tx) => markSpoolFresh(tx, spooled.spool)).catch(() => {});
  const renewal = setInterval(renew, renewalMs);
  try {
    if (spooled.size === 0 && !allowEmpty) throw nothingCame();
    await work(spooled);
  } finally {
    clearInterval(renewal);
    const leaveToSweeper = (): void => {};
    await dropStaging(db, owner.loadId).catch(leaveToSweeper);
  }
}

function notSpooled(error: unknown): never {
  if (!(error instanceof GapfreeError)) throw error;
  throw error.with({ outcome: 'Standard input could not be spooled, so nothing was loaded.' });
}

/** This is all that shows of a program that failed before it wrote anything. */
function nothingCame(): GapfreeError {
  return new GapfreeError('NO_FILES', 'Standard input was empty.', {
    remedy:
      'Check the program that writes to the pipe. ' +
      'If having nothing to load is fine, set allowEmpty (--allow-empty).',
  });
}
