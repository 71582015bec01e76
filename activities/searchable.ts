import { Context } from '@temporalio/activity';
import { tableAttribute } from '../core/names.js';
import type { Searchable } from '../core/steps.js';

const patienceMs = 2000;
/** Servers limit searches, so a crowd of loads shares one answer. */
const answerLastsMs = 10_000;

/** Adds to a step's outcome whether its workflow may set the search attribute. One for each worker. */
export function searchableMarker(): <T>(step: Promise<T>) => Promise<T & Searchable> {
  let latest: { answer: Promise<boolean>; until: number } | undefined;
  return async (step) => {
    if (!latest || performance.now() > latest.until) {
      latest = { answer: hasTableAttribute(), until: performance.now() + answerLastsMs };
    }
    const [outcome, searchable] = await Promise.all([step, latest.answer]);
    return { ...outcome, searchable };
  };
}

/** Asks by searching, because a worker may seldom list the attributes. Any doubt means no. */
function hasTableAttribute(): Promise<boolean> {
  const { client } = Context.current();
  return client
    .withDeadline(Date.now() + patienceMs, () =>
      client.workflow.count(`${tableAttribute} = "none"`),
    )
    .then(
      () => true,
      () => false,
    );
}
