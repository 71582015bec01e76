import { z } from 'zod';

export const nullWords = z.array(z.string().max(100)).max(100);

/** How a source writes its values. Whatever is absent is decided from every row. */
export const valueOptionsSchema = z.strictObject({
  nulls: nullWords.optional(),
});

export type ValueOptions = z.output<typeof valueOptionsSchema>;
