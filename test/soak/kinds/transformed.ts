import type { Row, Variant } from './append.js';

/** The workers' transform `reshape` drops every third line, and doubles the one before it. */
export const transformed: Variant = {
  name: 'transformed',
  spec: (plain) => ({ ...plain, transform: { name: 'reshape', options: { mark: '+' } } }),
  rows: (read) =>
    read.flatMap(([file, line, note]) =>
      [note, `${note}+`].slice(0, Number(line) % 3).map((made): Row => [file, line, made]),
    ),
};
