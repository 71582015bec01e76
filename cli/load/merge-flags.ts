import { InvalidArgumentError, Option } from 'commander';
import { countOrShare, repeated } from '../options.js';

type Values = Record<string, (string | boolean)[]>;

/** The flags that set a field of `merge`, or of `dimension` in that mode. Each is named like its field. */
export function mergeFlags(): Option[] {
  return [
    new Option(
      '--natural-key <column>',
      'a column that identifies a row in a merge or dimension; repeat for more',
    ).argParser(repeated),
    new Option(
      '--latest-by <column>',
      'in a merge, the time or number that says which row is later',
    ),
    new Option(
      '--deleted-when <column=value>',
      'such a row deletes its match; repeat for more values or columns',
    ).argParser(withValue),
    new Option('--on-absent <action>', 'if the source lacks a row: keep (default), delete, close'),
    new Option(
      '--max-deleted <count>',
      'absent rows that a merge may delete: a count, or a share (default: 50%)',
    ).argParser(countOrShare),
    new Option('--on-duplicate <action>', 'if a natural key repeats: fail (default), first, last'),
  ];
}

export function withValue(given: string, earlier: Values = {}): Values {
  const [, column, text] = /^([^=]+)=(.*)$/s.exec(given) ?? [];
  if (column === undefined) throw new InvalidArgumentError('It must be like op=D.');
  const value = text === 'true' || text === 'false' ? text === 'true' : text;
  const known = Object.hasOwn(earlier, column) ? earlier[column] : [];
  return { ...earlier, [column]: [...known, value] };
}
