import { setTimeout as sleep } from 'node:timers/promises';
import type { LoadHandle } from '../../client/load-handle.js';
import type { Output } from '../output/output.js';
import { progressText, type Sample } from './progress-text.js';

// Each question costs Temporal and the worker a task.
const terminalPollMs = 400;
const pipePollMs = 2000;
/** A pipe gets a line for each step, and one this often within a step. */
const pipeLineMs = 10_000;
const setbackPollMs = 3000;

/** Shows a load's progress until `signal` aborts. A missed answer is only a missed update. */
export async function showProgress(
  handle: LoadHandle,
  output: Output,
  signal: AbortSignal,
): Promise<void> {
  const view = new ProgressView(output);
  await Promise.all([
    poll(
      () => handle.progress(),
      (progress) => view.show({ progress, at: performance.now() }),
      progressPollMs(output),
      signal,
    ),
    showSetbacks(handle, output, signal),
  ]);
}

export function progressPollMs({ interactive }: Output): number {
  return interactive ? terminalPollMs : pipePollMs;
}

/** Says why a step is tried again, each time that the reason changes. */
export function showSetbacks(
  handle: Pick<LoadHandle, 'setback'>,
  output: Output,
  signal: AbortSignal,
): Promise<void> {
  let shown: string | undefined;
  const show = (message: string): void => {
    const [reason] = message.split('\n\n');
    // A blocker that has only grown older is no news.
    const gist = reason.replace(/[\d,]+ s\)/g, '');
    if (gist !== shown) output.note(`Trying again: ${reason}`);
    shown = gist;
  };
  return poll(() => handle.setback(), show, setbackPollMs, signal);
}

export async function poll<T>(
  ask: () => Promise<T | undefined>,
  show: (answer: T) => void,
  everyMs: number,
  signal: AbortSignal,
): Promise<void> {
  while (!signal.aborted) {
    const answer = await ask().catch(() => undefined);
    if (answer !== undefined && !signal.aborted) show(answer);
    await sleep(everyMs, undefined, { signal }).catch(() => undefined);
  }
}

class ProgressView {
  private stepStart?: Sample;
  private printedAt = 0;

  constructor(private readonly output: Output) {}

  show(now: Sample): void {
    const { step, loadId } = now.progress;
    if (!this.stepStart) this.output.note(`Load ${loadId}`);
    if (this.stepStart?.progress.step !== step) this.stepStart = now;
    if (step === 'done') return;

    const text = progressText(this.stepStart, now);
    if (this.output.interactive) {
      this.output.live(text);
    } else if (this.stepStart === now || now.at - this.printedAt >= pipeLineMs) {
      this.output.note(text);
      this.printedAt = now.at;
    }
  }
}
