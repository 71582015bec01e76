import { Option } from 'commander';
import { GapfreeError } from '../../core/errors.js';
import { repeated } from '../options.js';

type Fields = Record<string, unknown>;

/** The flags that set a field of the source's `cursor`. */
export function cursorFlags(): Option[] {
  return [
    new Option('--cursor <column>', 'of a query: read only the rows that are new by this column'),
    new Option(
      '--look-back <distance>',
      'read this far behind the cursor again, such as 10m, or 1000 for a number',
    ).argParser((given) => (/^\d+$/.test(given) ? Number(given) : given)),
    new Option('--cursor-start <value>', "where the cursor's first load begins"),
    new Option(
      '--cursor-key <column>',
      'a column that identifies a row, for an append whose rows may change; repeat for more',
    ).argParser(repeated),
    new Option('--cursor-name <name>', 'tells several cursors of one table apart'),
  ];
}

/** Lays those flags, by their attribute names, over the source's own cursor. */
export function withCursor(source: unknown, flags: Fields): unknown {
  const { cursor: column, lookBack, cursorStart: start, cursorKey: key, cursorName: name } = flags;
  const given = Object.entries({ column, lookBack, start, key, name }).filter(
    ([, value]) => value !== undefined,
  );
  if (given.length === 0) return source;
  if (typeof source !== 'object' || source === null || !('connection' in source)) {
    throw new GapfreeError('INVALID_USAGE', 'Only a query or a table of a database has a cursor.', {
      remedy: 'Files need none: a table remembers those that it has loaded.',
    });
  }
  const { cursor } = source as { cursor?: string | Fields };
  const base = typeof cursor === 'string' ? { column: cursor } : cursor;
  return { ...source, cursor: { ...base, ...Object.fromEntries(given) } };
}
