import { createRequire } from 'node:module';

const load = createRequire(import.meta.url);

/** The columns of a terminal that text takes. Most runs never ask, so the library loads late. */
export function widthOf(text: string): number {
  const stringWidth: typeof import('string-width') = load('string-width');
  return stringWidth.default(text);
}

export function padded(text: string, columns: number): string {
  return text + ' '.repeat(columns - widthOf(text));
}

/** As much of the text's beginning as fits. */
export function clipped(text: string, columns: number): string {
  if (widthOf(text) <= columns) return text;
  let used = 0;
  for (const { segment, index } of new Intl.Segmenter().segment(text)) {
    used += widthOf(segment);
    if (used > columns) return text.slice(0, index);
  }
  return text;
}
