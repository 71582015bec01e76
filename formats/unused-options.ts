import type { ReadOptions } from '../core/read-options.js';
import { warning } from '../core/warnings.js';
import type { Format, PieceReader, PieceSummary } from './format.js';

export const textOptions = [
  'encoding',
  'delimiter',
  'dialect',
  'quote',
  'escape',
  'shortRows',
] as const;
export const tableOptions = [
  'header',
  'headerRows',
  'joinHeaders',
  'skipRows',
  'skipFooter',
  'trailer',
  'trim',
] as const;
/** The options that only some formats take. */
const layoutOptions = ['sheet', 'records', ...textOptions, ...tableOptions] as const;
type LayoutOption = (typeof layoutOptions)[number];

/** Adds a warning for each option that the format ignores. It is no error: a load may mix formats. */
export function warningOfUnused(
  format: Format,
  files: string,
  takes: readonly LayoutOption[],
): Format {
  const warned = <T extends PieceSummary>(summary: T, options: ReadOptions): T => {
    const unused = layoutOptions.filter((name) => options[name] && !takes.includes(name));
    if (unused.length === 0) return summary;
    const warnings = unused.map((name) =>
      warning(
        'OPTION_IGNORED',
        `\`${name}\` was ignored for ${files}, to which it does not apply.`,
      ),
    );
    return { ...summary, warnings: [...summary.warnings, ...warnings] };
  };
  const warnedReader = (reader: PieceReader, options: ReadOptions): PieceReader => ({
    [Symbol.asyncIterator]: () => reader[Symbol.asyncIterator](),
    summary: () => warned(reader.summary(), options),
  });
  const { read, readStream, count } = format;
  return {
    ...format,
    read: (file, piece, options) => warnedReader(read(file, piece, options), options),
    readStream:
      readStream && ((stream, options) => warnedReader(readStream(stream, options), options)),
    count:
      count &&
      (async (file, piece, options) => {
        const counted = await count(file, piece, options);
        return counted && warned(counted, options);
      }),
  };
}
