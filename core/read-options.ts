import { z } from 'zod';
import { isTrailerTemplate } from './trailer.js';
import { valueOptionsSchema } from './value-options.js';

/** As the WHATWG Encoding Standard names them. None of these is detected. */
const otherEncodings = [
  'windows-874',
  'windows-1250',
  'windows-1251',
  'windows-1253',
  'windows-1254',
  'windows-1255',
  'windows-1256',
  'windows-1257',
  'windows-1258',
  'iso-8859-2',
  'iso-8859-5',
  'iso-8859-7',
  'iso-8859-15',
  'koi8-r',
  'koi8-u',
  'ibm866',
  'macintosh',
  'shift_jis',
  'euc-jp',
  'euc-kr',
  'gbk',
  'gb18030',
  'big5',
] as const;

/** How to read the files of one source. Whatever is absent is detected. */
export const readOptionsSchema = z.strictObject({
  format: z.enum(['csv', 'jsonl', 'json', 'xlsx', 'parquet']).optional(),
  compression: z.enum(['gzip', 'zstd', 'none']).optional(),
  /** The name of a workbook's sheet. */
  sheet: z.string().min(1).optional(),
  /** The keys that lead to a JSON document's records, joined by dots. */
  records: z.string().min(1).max(500).optional(),
  encoding: z
    .enum(['utf-8', 'utf-16', 'utf-16le', 'utf-16be', 'windows-1252', ...otherEncodings])
    .optional(),
  delimiter: z
    .string()
    .regex(
      /^[^\0\r\n"'\\\u0080-\uffff]{1,16}$/,
      'must be 1 to 16 ASCII characters, and no quote, backslash or line end',
    )
    .optional(),
  /** The text format of `INTO OUTFILE` or of `COPY`, with its backslash escapes. */
  dialect: z.enum(['mysql', 'postgres']).optional(),
  /** Empty if nothing is quoted. */
  quote: z.enum(['"', "'", '']).optional(),
  /** A backslash, or the quote itself if quotes are doubled. */
  escape: z.enum(['"', "'", '\\']).optional(),
  header: z.boolean().optional(),
  /** The lines above the header, blank ones included. */
  skipRows: z.number().int().min(0).optional(),
  /** The row of names and those under it, such as units, which are passed over. */
  headerRows: z.number().int().min(1).max(100).optional(),
  /** Names each column from all the rows that `headerRows` counts. */
  joinHeaders: z.boolean().optional(),
  /** The lines to leave out at the end. Empty ones do not count. */
  skipFooter: z.number().int().min(0).max(100).optional(),
  /** The last line's template, whose figures the rows must agree with. */
  trailer: z
    .string()
    .max(200)
    .refine(
      isTrailerTemplate,
      'must be one line of text with {rows}, {sum:column} and *, and something between any two figures',
    )
    .optional(),
  /** What becomes of a row that lacks its last fields. By default it is a bad row. */
  shortRows: z.enum(['reject', 'pad']).optional(),
  trim: z.boolean().optional(),
  ...valueOptionsSchema.shape,
});

export type ReadOptions = z.output<typeof readOptionsSchema>;
