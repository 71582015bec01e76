import { patched, workflowInfo } from '@temporalio/workflow';
import { limits } from '../core/limits.js';
import { historyIsFull, pipelineHistoryIsFull } from './failures.js';

/** An activity is scheduled, started and completed, and so is the workflow task that follows it. */
const eventsPerStep = 6;

/** Fails a load while it can still say why and clean up. Temporal would terminate it. */
export function requireRoomFor(steps: number): void {
  const fits = workflowInfo().historyLength + steps * eventsPerStep <= limits.historyEvents;
  if (!fits && patched('history-room')) throw historyIsFull();
}

/** Two signals or a signal and a cancellation, the child's end, and a workflow task after each. */
const eventsToEndLoad = 20;

/** The same for a pipeline, which must still be able to end each of its loads. */
export function requireRoomForLoads(loads: number): void {
  const { historyLength, historySize } = workflowInfo();
  const fits = historyLength + loads * eventsToEndLoad <= limits.historyEvents;
  if (!fits || historySize > limits.historyBytes) throw pipelineHistoryIsFull();
}
