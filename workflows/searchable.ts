import { upsertSearchAttributes } from '@temporalio/workflow';
import { tableAttribute } from '../core/names.js';
import type { Abandoned, Finished, Planned, Searchable } from '../core/steps.js';

/**
 * Lets the run be found by its table. Setting an attribute that the namespace lacks would stall the
 * workflow for ever, so a step must have seen it. No step of an older history has.
 */
export function makeSearchable(outcome: (Planned | Finished | Abandoned) & Searchable): void {
  const { table } = outcome.kind === 'finished' ? outcome.result : outcome;
  if (!outcome.searchable || !table) return;
  upsertSearchAttributes([{ key: { name: tableAttribute, type: 'KEYWORD' }, value: table }]);
}
