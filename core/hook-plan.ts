import { type Fields, fieldsOf } from './fields.js';
import { type HookMoment, hookNames } from './hook-names.js';
import type { HookSubject } from './hooks.js';
import { defaultConnection } from './names.js';
import { maskPasswords } from './printable.js';
import { excerpt } from './text.js';

/** Whom to call when a load or pipeline ends. What it is read from may be invalid in any way. */
export interface HookPlan extends Record<HookMoment, string[]> {
  subject: HookSubject;
}

/** `load` is its result, if it has one. Under an idempotency key, that has the first load's id. */
export function hooksOfLoad(spec: unknown, load: { loadId: string; table?: string }): HookPlan {
  const { loadId: id, table = fieldsOf(spec).table } = load;
  const { connection } = fieldsOf(spec);
  return {
    ...calledBy(fieldsOf(spec)),
    subject: { id, table: textOf(table), connection: textOf(connection) ?? defaultConnection },
  };
}

/** A checked pipeline's own hooks. Each load calls those that it names. */
export function hooksOfPipeline(pipeline: unknown, id: string): HookPlan {
  const { name, loads, defaults } = fieldsOf(pipeline);
  const { connection } = { ...fieldsOf(defaults), ...fieldsOf([loads].flat()[0]) };
  return {
    ...calledBy(fieldsOf(pipeline)),
    subject: {
      id,
      pipeline: textOf(name) ?? null,
      connection: textOf(connection) ?? defaultConnection,
    },
  };
}

/** None of its loads has begun, so the pipeline calls their `onFailure` too, each hook once. */
export function hooksOfUnstartedPipeline(input: unknown, id: string): HookPlan {
  const pipeline = Array.isArray(input) ? { loads: input } : fieldsOf(input);
  const parts = [pipeline, pipeline.defaults, pipeline.loads].flat();
  const onFailure = parts.flatMap((part) => calledBy(fieldsOf(part)).onFailure);
  return hooksOfPipeline({ ...pipeline, onFailure }, id);
}

function calledBy(spec: Fields): Record<HookMoment, string[]> {
  if (spec.dryRun === true) return { after: [], onFailure: [] };
  return { after: hookNames(spec, 'after'), onFailure: hookNames(spec, 'onFailure') };
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? maskPasswords(excerpt(value)) : undefined;
}
