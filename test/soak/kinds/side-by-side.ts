import type { Variant } from './append.js';

/** The table's `line` comes from the right side, so the audit sees any pair that has slipped. */
export const sideBySide: Variant = {
  name: 'sideBySide',
  partnerFiles: 1,
  spec(plain, { sources, files }) {
    const partner = `${sources[0].path}.partner.jsonl`;
    const lines = sources.flatMap(({ rows }) => rows.map(([, line]) => `{"partner":${line}}\n`));
    files.set(partner, lines.join(''));
    return {
      ...plain,
      source: { sideBySide: [plain.source, partner] },
      columns: { line: { from: 'partner' } },
      exclude: ['line'],
    };
  },
};
