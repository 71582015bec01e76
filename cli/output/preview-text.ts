import { describePlace } from '../../core/errors.js';
import type { Reject } from '../../core/rejects.js';
import type { LoadResult, Preview } from '../../core/result.js';
import { excerpt, grouped } from '../../core/text.js';
import { errorText } from './error-text.js';
import { aligned } from './format.js';
import { printable } from './safe-text.js';

/** What a dry run found, below its first lines. */
export function previewText({ rows }: LoadResult, preview: Preview): string {
  const { dialects, columns, firstRows, rejects, wouldFail } = preview;
  const sections = [
    ...dialects.map(({ file, options }) => `${printable(file)} is read as ${flow(options)}`),
    Object.keys(columns).length > 0 &&
      [
        'columns:',
        ...Object.entries(columns).map(([name, entry]) => `  ${scalar(name)}: ${flow(entry)}`),
      ].join('\n'),
    firstRows.length > 0 &&
      aligned([
        Object.keys(firstRows[0]),
        ...firstRows.map((row) => Object.values(row).map((value) => excerpt(value ?? 'NULL', 30))),
      ]),
    rejects.length > 0 && rejectsText(rejects, rows.rejected),
    wouldFail && `The load would fail.\n${errorText(wouldFail)}`,
  ];
  return sections.filter(Boolean).join('\n\n');
}

export function rejectsText(rejects: Reject[], total: number): string {
  const entries = rejects.map(
    ({ file, line, column, reason, raw }) =>
      `${printable(describePlace({ file, line, column: column ?? undefined }))}: ${printable(reason)}\n  ${printable(excerpt(raw))}`,
  );
  const more = total > rejects.length ? [`… and ${grouped(total - rejects.length)} more.`] : [];
  return [...entries, ...more].join('\n');
}

/** One line of YAML. */
function flow(fields: object): string {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return `{${given.map(([name, value]) => `${name}: ${scalar(value)}`).join(', ')}}`;
}

function scalar(value: unknown): string {
  const plain = typeof value === 'string' && /^(?!(true|false|null)$)[a-z_][a-z0-9_]*$/.test(value);
  return plain ? value : JSON.stringify(value);
}
