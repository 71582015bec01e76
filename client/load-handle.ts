import type { GapfreeError } from '../core/errors.js';
import type { Progress } from '../core/progress.js';
import type { LoadResult } from '../core/result.js';
import { loadCancelled } from './failures.js';
import { type PublicRun, RunHandle } from './run-handle.js';

/** A load that was started, as `gapfree/client` shows it. */
export type Load = PublicRun<LoadHandle>;

export class LoadHandle extends RunHandle<LoadResult, Progress> {
  get noun(): 'load' {
    return 'load';
  }

  protected cancelled(): GapfreeError {
    return loadCancelled();
  }
}
