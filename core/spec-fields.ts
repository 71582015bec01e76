import { z } from 'zod';
import { limits } from './limits.js';
import { parseTableName } from './table-name.js';

export const fitsName = (text: string): boolean =>
  new TextEncoder().encode(text).length <= limits.nameBytes;

export const text = z
  .string()
  .min(1)
  .regex(/^[^\0]*$/, 'must not hold a NUL character');

export const columnName = text.refine(fitsName, `must be at most ${limits.nameBytes} bytes long`);

export const tableName = text.check((context) => {
  const parsed = parseTableName(context.value);
  const complain = (message: string): void => {
    context.issues.push({ code: 'custom', message, input: context.value });
  };
  if (!parsed) complain('must be name or schema.name, with a part that holds a dot in "quotes"');
  else if (!fitsName(parsed.name) || !fitsName(parsed.schema ?? '')) {
    complain(`each part must be at most ${limits.nameBytes} bytes long`);
  }
});

/** A count, or a share such as `"1%"`. */
export const allowance = z.union([
  z.int().min(0),
  z.string().regex(/^(100|\d{1,2}(\.\d{1,6})?) ?%$/, 'must be a count, or a share such as "1%"'),
]);

/** How many of `total` an allowance permits. */
export function allowed(given: z.output<typeof allowance>, total: number): number {
  if (typeof given === 'number') return given;
  const millionths = BigInt(Math.round(Number.parseFloat(given) * 1e6));
  return Number((BigInt(total) * millionths) / 100_000_000n);
}
