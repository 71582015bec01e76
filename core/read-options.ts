import { z } from 'zod';
import { valueOptionsSchema } from './value-options.js';

/** How to read the files of one source. Whatever is absent is detected. */
export const readOptionsSchema = z.strictObject({
  format: z.enum(['csv']).optional(),
  ...valueOptionsSchema.shape,
});

export type ReadOptions = z.output<typeof readOptionsSchema>;
