import { patched, workflowInfo } from '@temporalio/workflow';
import { limits } from '../core/limits.js';
import { historyIsFull } from './failures.js';

/** An activity is scheduled, started and completed, and so is the workflow task that follows it. */
const eventsPerStep = 6;

/** Fails a load while it can still say why and clean up. Temporal would terminate it. */
export function requireRoomFor(steps: number): void {
  const fits = workflowInfo().historyLength + steps * eventsPerStep <= limits.historyEvents;
  if (!fits && patched('history-room')) throw historyIsFull();
}
