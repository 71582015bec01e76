import { z } from 'zod';
import { kindOfValue } from './cursor-values.js';
import { durationPattern } from './duration.js';
import type { ParsedSpec } from './parse-spec.js';
import { columnName, text } from './spec-fields.js';

export const defaultCursorName = 'default';

export const cursorSchema = z.union([
  text,
  z.strictObject({
    column: text,
    lookBack: z
      .union([
        z.int().min(0),
        z.string().regex(durationPattern, 'must be a duration such as "10m", or a whole number'),
      ])
      .optional(),
    start: z
      .union([
        z.int(),
        z.string().refine(kindOfValue, 'must be a number, or a date or time such as 2031-03-30'),
      ])
      .optional(),
    key: z.union([text, z.array(text).min(1)]).optional(),
    name: columnName.optional(),
  }),
]);

export type GivenCursor = z.output<typeof cursorSchema>;

/** A cursor with its short forms spelled out. */
export interface CursorSpec {
  column: string;
  name: string;
  lookBack?: string | number;
  start?: string;
  key?: string[];
}

export function cursorOf({ sources }: ParsedSpec): CursorSpec | undefined {
  const given = sources[0]?.query?.cursor;
  if (given === undefined) return undefined;
  if (typeof given === 'string') return { column: given, name: defaultCursorName };
  const { name = defaultCursorName, start, key, ...rest } = given;
  return { ...rest, name, start: start?.toString(), key: key ? [key].flat() : undefined };
}

/** The natural key, if the load deletes or closes what its source lacks. */
export function keyForAbsence({ merge, dimension }: ParsedSpec): string[] | undefined {
  const section = merge ?? dimension;
  return section && section.onAbsent !== 'keep' ? [section.naturalKey].flat() : undefined;
}

/** A field that does not go with a cursor, and what it must be. */
export function conflictWithCursor(spec: ParsedSpec): [string, string] | undefined {
  if (!cursorOf(spec)) return undefined;
  const { mode, transform, lookups = [], columns = {} } = spec;
  if (mode === 'replace') {
    return ['mode', 'cannot be "replace" with a cursor, which reads only some of the rows'];
  }
  const naturalKey = keyForAbsence(spec);
  if (!naturalKey) return undefined;
  const why = 'with a cursor and onAbsent, which read the natural keys alone';
  if (transform) return ['transform', `cannot be used ${why}`];
  const isDerived = (name: string): boolean =>
    lookups.some(({ column }) => column === name) || 'origin' in (columns[name] ?? {});
  return naturalKey.some(isDerived)
    ? [mode, `must have only columns of the query in its naturalKey ${why}`]
    : undefined;
}
