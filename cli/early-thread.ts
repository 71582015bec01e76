import { Worker } from 'node:worker_threads';

let waiting: Worker | undefined;

// This also runs from dist/bundles, so the path goes by way of the parent folder.
const start = (): Worker => new Worker(new URL('../cli/workflow-thread.js', import.meta.url));

/** Lets Temporal's workflow thread load its code on another core, while this one loads the rest. */
export function startWorkflowThread(): void {
  // If it fails, so will the next, and the worker reports that.
  waiting = start().on('error', () => {
    waiting = undefined;
  });
}

/** The bundled worker calls this where it would start its thread. */
export function takeWorkflowThread(): Worker {
  const thread = waiting?.removeAllListeners('error') ?? start();
  waiting = undefined;
  return thread;
}
