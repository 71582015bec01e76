import { z } from 'zod';

/** How to read the files of one source. Whatever is absent is detected. */
export const readOptionsSchema = z.strictObject({
  format: z.enum(['csv']).optional(),
});

export type ReadOptions = z.output<typeof readOptionsSchema>;
