import { z } from 'zod';
import { columnName, text } from './spec-fields.js';

const sortKey = z.union([
  text,
  z.strictObject({ column: text, direction: z.enum(['asc', 'desc']).optional() }),
]);

const keyFields = z
  .strictObject({
    column: columnName.optional(),
    strategy: z.enum(['dense', 'ordered', 'sparse']).optional(),
    orderBy: z.union([text, sortKey.options[1], z.array(sortKey).min(1).max(32)]).optional(),
    start: z
      .union([z.int().min(0), z.string().regex(/^\d{1,19}$/, 'must be a whole number')])
      .optional(),
    reuse: z.boolean().optional(),
    fromDate: text.optional(),
  })
  .refine((key) => !key.fromDate || (key.strategy ?? key.orderBy ?? key.start) === undefined, {
    message: 'cannot have strategy, orderBy or start beside fromDate',
  })
  .refine(
    ({ strategy, orderBy }) => !strategy || (strategy === 'ordered') === (orderBy !== undefined),
    {
      message: 'must have orderBy if its strategy is ordered, and only then',
    },
  );

export const keySchema = z.union([columnName, keyFields]);

export interface SortKey {
  column: string;
  descending: boolean;
}

export interface KeySpec {
  column?: string;
  strategy: 'dense' | 'ordered' | 'sparse' | 'date';
  /** For the strategy `date`: the column whose dates are the keys, as YYYYMMDD. */
  fromDate?: string;
  orderBy?: SortKey[];
  start: string;
  /** Keys may go to other rows although facts may still point at them. */
  reuse?: boolean;
}

export function parseKey(key: z.output<typeof keySchema> = {}): KeySpec {
  const {
    column,
    strategy,
    orderBy,
    reuse,
    fromDate,
    start = 1,
  } = typeof key === 'string' ? keyFields.parse({ column: key }) : key;
  return {
    column,
    strategy: fromDate ? 'date' : (strategy ?? (orderBy ? 'ordered' : 'dense')),
    ...(fromDate && { fromDate }),
    ...(orderBy && { orderBy: [orderBy].flat().map(parseSortKey) }),
    ...(reuse && { reuse }),
    start: BigInt(start).toString(),
  };
}

function parseSortKey(given: z.output<typeof sortKey>): SortKey {
  if (typeof given !== 'string')
    return { column: given.column, descending: given.direction === 'desc' };
  const [, column = given, direction = ''] = /^(.*\S) (asc|desc)$/is.exec(given) ?? [];
  return { column, descending: direction.toLowerCase() === 'desc' };
}
