import { z } from 'zod';
import { valueOptionsSchema } from './value-options.js';

/** How to read the files of one source. Whatever is absent is detected. */
export const readOptionsSchema = z.strictObject({
  format: z.enum(['csv', 'jsonl', 'json', 'xlsx', 'parquet']).optional(),
  compression: z.enum(['gzip', 'zstd', 'none']).optional(),
  /** The name of a workbook's sheet. */
  sheet: z.string().min(1).optional(),
  encoding: z.enum(['utf-8', 'utf-16', 'utf-16le', 'utf-16be', 'windows-1252']).optional(),
  delimiter: z
    .string()
    .regex(
      /^[^\0\r\n"'\\\u0080-\uffff]$/,
      'must be one ASCII character, and no quote, backslash or line end',
    )
    .optional(),
  /** Empty if nothing is quoted. */
  quote: z.enum(['"', "'", '']).optional(),
  /** A backslash, or the quote itself if quotes are doubled. */
  escape: z.enum(['"', "'", '\\']).optional(),
  header: z.boolean().optional(),
  /** The lines above the header, blank ones included. */
  skipRows: z.number().int().min(0).optional(),
  trim: z.boolean().optional(),
  ...valueOptionsSchema.shape,
});

export type ReadOptions = z.output<typeof readOptionsSchema>;
