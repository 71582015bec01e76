import { GapfreeError } from '../../core/errors.js';
import type { Output } from '../output/output.js';
import { onStopSignal } from '../signals.js';

/** What Ctrl-C means to `gapfree load`: cancel and wait, or, the second time, leave. */
export class Interruption {
  requested = false;
  private cancel?: () => Promise<void>;

  constructor(private readonly output: Output) {
    onStopSignal(
      () => this.interrupt(),
      () => output.fail(leftEarly()),
    );
  }

  /** Whether a workflow has been started, or joined. */
  get hasWorkflow(): boolean {
    return this.cancel !== undefined;
  }

  /** From now on there may be a load to cancel. */
  cancelWith(cancel: () => Promise<void>): void {
    this.cancel = cancel;
  }

  private interrupt(): void {
    this.requested = true;
    if (!this.cancel) {
      this.output.fail(new GapfreeError('CANCELLED', 'The load was cancelled before it began.'));
      return;
    }
    this.output.note('Cancelling. Press Ctrl-C again to leave without waiting.');
    this.cancel().catch((error) => this.output.warn(error.message));
  }
}

function leftEarly(): GapfreeError {
  return new GapfreeError('OUTCOME_UNKNOWN', 'The load had not ended when gapfree left.', {
    outcome: 'Either all of it was published, or none of it.',
    remedy: '`gapfree status` says which, and `gapfree cancel LOAD` ends it if it is still open.',
  });
}
