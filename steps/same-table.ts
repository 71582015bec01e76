import { isDeepStrictEqual } from 'node:util';
import type { Plan } from '../core/plan.js';
import { StalePlan } from '../core/steps.js';
import type { TableShape } from '../core/table-shape.js';

export function assertSameTable({ shape: planned }: Plan, found: TableShape | null): void {
  if (isDeepStrictEqual(planned, found)) return;
  const change = (!planned && 'created') || (!found && 'dropped') || 'changed';
  throw new StalePlan(`The table was ${change} after the load was planned.`);
}
