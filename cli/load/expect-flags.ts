import { InvalidArgumentError, Option } from 'commander';
import type { ExpectedCount } from '../../core/expect-spec.js';
import { repeated } from '../options.js';
import { pairOf } from './column-flags.js';

type Fields = Record<string, unknown>;

export function expectFlags(): Option[] {
  return [
    new Option(
      '--expect-files <count>',
      'fail unless so many files are new, as 3, 1.. or 1..5',
    ).argParser(countOrRange),
    new Option('--expect-rows <count>', 'the same for the rows read').argParser(countOrRange),
    new Option(
      '--expect-sum <column=total>',
      'fail unless the column adds up to this; repeat for more',
    ).argParser((given, earlier: Fields = {}) => {
      const [column, total] = pairOf(given, 'amount=1234.50');
      return { ...earlier, [column]: total };
    }),
    new Option(
      '--expect-unique <column>',
      'fail if two rows have one value here; repeat for a combination',
    ).argParser(repeated),
  ];
}

/** Gathers those flags into `expect`. The spec's other expectations stay. */
export function withExpectFlags(spec: Fields): Fields {
  const { expectFiles: files, expectRows: rows, expectSum, expectUnique: unique, ...rest } = spec;
  const base = rest.expect as Fields | undefined;
  const sums = expectSum && { ...(base?.sums as Fields), ...expectSum };
  const given = Object.entries({ files, rows, sums, unique }).filter(([, v]) => v !== undefined);
  return given.length === 0 ? rest : { ...rest, expect: { ...base, ...Object.fromEntries(given) } };
}

function countOrRange(given: string): ExpectedCount {
  if (/^\d+$/.test(given)) return Number(given);
  const [, min, max] = /^(\d*)\.\.(\d*)$/.exec(given) ?? [];
  if (!min && !max) throw new InvalidArgumentError('It must be like 3, 1.., ..5 or 1..5.');
  return { ...(min && { min: Number(min) }), ...(max && { max: Number(max) }) };
}
