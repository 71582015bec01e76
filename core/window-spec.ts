import { z } from 'zod';
import { limits } from './limits.js';
import { text } from './spec-fields.js';

const periods = ['day', 'month', 'year'] as const;

export type Period = (typeof periods)[number];

export interface RangeSpec {
  column: string;
  from: string | number;
  to: string | number;
}

/** The part of a table that a replace swaps. */
export type WindowSpec = RangeSpec | { column: string; per: Period } | { by: string[] };

const bound = z.union([text, z.number()]);
const forms = ['column,from,to', 'column,per', 'by'];

/** One object rather than a union, so that a mixture of forms gets one plain message. */
export const windowSchema = z
  .strictObject({
    column: text.optional(),
    from: bound.optional(),
    to: bound.optional(),
    per: z.enum(periods).optional(),
    by: z.union([text, z.array(text).min(1).max(limits.groupColumns)]).optional(),
  })
  .refine((given) => {
    const fields = Object.entries(given).filter(([, value]) => value !== undefined);
    return forms.includes(String(fields.map(([name]) => name).sort()));
  }, 'must be {column, from, to}, {column, per} or {by}')
  .transform(({ by, ...rest }) => (by === undefined ? rest : { by: [by].flat() }) as WindowSpec);

export function isRange(window: WindowSpec): window is RangeSpec {
  return 'from' in window && window.from !== undefined;
}

export function windowColumns(window: WindowSpec): string[] {
  return 'by' in window ? window.by : [window.column];
}

/** The source's rows say what is replaced, so one that is set aside would change the window. */
export function followsRows(window: WindowSpec | undefined): boolean {
  return window !== undefined && !isRange(window);
}
