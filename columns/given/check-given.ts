import { isGiven } from '../../core/columns-spec.js';
import { GapfreeError } from '../../core/errors.js';
import { quoted } from '../../core/text.js';
import type { ValueOptions } from '../../core/value-options.js';
import { createCopyEncoder } from '../copy-encoder.js';
import type { Mapping } from '../mapping.js';
import type { LoadPath } from './given-columns.js';
import { GivenValues } from './given-values.js';

/** Throws for a given value that does not fit its column. As bad rows, it would cost a whole file. */
export function checkGivenValues(
  { columns, lessons }: Mapping,
  paths: readonly LoadPath[],
  sources: readonly ValueOptions[],
): void {
  for (const column of columns.filter(({ own }) => isGiven(own))) {
    const { name, own } = column;
    const alone = { columns: [column], lessons, warnings: [] };
    const values = GivenValues.of(alone);
    const encoder = createCopyEncoder(alone, {
      firstKey: 0n,
      sources,
      onBadRow({ error }) {
        throw error;
      },
    });
    for (const { path, source } of paths) {
      try {
        encoder.encode(values.alone(path), path, { source, firstRow: 1 });
      } catch (error) {
        if (!(error instanceof GapfreeError)) throw error;
        const what = own.fromPath ? `The part of this path for` : 'The value of';
        throw new GapfreeError(error.code, `${what} ${quoted(name)} is wrong. ${error.problem}`, {
          where: { ...(own.fromPath && { file: path }), column: name },
          remedy: error.parts.remedy,
        });
      }
    }
  }
}
