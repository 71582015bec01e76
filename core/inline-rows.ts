import { z } from 'zod';
import { limits } from './limits.js';

export type InlineRow = Record<string, unknown>;

/** Rows are checked in place, not copied, so that no field is lost for having an odd name. */
const row = z
  .unknown()
  .check((context) => {
    const { value } = context;
    const message = isPlainObject(value) ? faultOf(value, 0) : 'must be an object';
    if (message) context.issues.push({ code: 'custom', message, input: value ?? null });
  })
  .meta({ type: 'object' }) as z.ZodType<InlineRow, InlineRow>;

export const inlineRowsSchema = z.strictObject({
  rows: z.array(row).check((context) => {
    if (context.issues.length > 0) return;
    const bytes = new TextEncoder().encode(JSON.stringify(context.value)).length;
    if (bytes <= limits.inlineBytes) return;
    const message = 'must be at most 1 MB as JSON; put more rows in a file';
    context.issues.push({ code: 'custom', message, input: context.value });
  }),
});

/** Why a value would not come through JSON unchanged. */
function faultOf(value: unknown, depth: number): string | undefined {
  if (depth > limits.nesting) return `must nest at most ${limits.nesting} levels deep`;
  if (typeof value === 'number') {
    if (!Number.isFinite(value)) return 'must not hold NaN or an infinity';
    const exact = !Number.isInteger(value) || Number.isSafeInteger(value);
    return exact ? undefined : 'holds a number above 2^53, which JSON rounds; write it as a string';
  }
  if (value == null || typeof value === 'string' || typeof value === 'boolean') return undefined;
  if (value instanceof Date && !Number.isNaN(value.getTime())) return undefined;
  if (!Array.isArray(value) && !isPlainObject(value)) {
    return 'must hold only JSON values and dates; write a bigint as a string';
  }
  for (const member of Object.values(value)) {
    const fault = faultOf(member, depth + 1);
    if (fault) return fault;
  }
  return undefined;
}

function isPlainObject(value: unknown): value is InlineRow {
  return Object.prototype.toString.call(value) === '[object Object]';
}
