import { z } from 'zod';

export const nullWords = z.array(z.string().max(100)).max(100);

/** Abbreviations are refused: `Intl` takes BST for Bangladesh, and CST for Chicago. */
function isTimeZone(name: string): boolean {
  if (!/^(UTC$|[A-Za-z]+\/)/.test(name)) return false;
  try {
    new Intl.DateTimeFormat('en-US', { timeZone: name });
    return true;
  } catch {
    return false;
  }
}

/** How a source writes its values. Whatever is absent is decided from every row. */
export const valueOptionsSchema = z.strictObject({
  nulls: nullWords.optional(),
  decimal: z.enum(['.', ',']).optional(),
  dateOrder: z.enum(['dmy', 'mdy', 'ymd']).optional(),
  timeZone: z.string().refine(isTimeZone, 'must be UTC or a name such as Europe/Oslo').optional(),
});

export type ValueOptions = z.output<typeof valueOptionsSchema>;
export type DecimalMark = NonNullable<ValueOptions['decimal']>;
export type DateOrder = NonNullable<ValueOptions['dateOrder']>;
