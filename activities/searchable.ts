import { Context } from '@temporalio/activity';
import { tableAttribute } from '../core/names.js';
import type { Searchable } from '../core/steps.js';

/** `INDEXED_VALUE_TYPE_KEYWORD` in Temporal's API. */
const keywordType = 2;
const patienceMs = 2000;
/** A crowd of loads shares one answer. */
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

/** A value would stall a workflow on an attribute of another type too. Any doubt means no. */
function hasTableAttribute(): Promise<boolean> {
  const { client, info } = Context.current();
  const list = () =>
    client.connection.operatorService.listSearchAttributes({ namespace: info.namespace });
  return client.withDeadline(Date.now() + patienceMs, list).then(
    ({ customAttributes }) => customAttributes[tableAttribute] === keywordType,
    () => false,
  );
}
