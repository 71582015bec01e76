import { exactSum } from '../../columns/values/exact-sum.js';
import { GapfreeError } from '../../core/errors.js';
import { checksOfRows, type ExpectedCount } from '../../core/expect-spec.js';
import type { Plan } from '../../core/plan.js';
import type { LoadResult } from '../../core/result.js';
import { counted, excerpt, grouped } from '../../core/text.js';

/** An expectation that does not hold. */
export interface Unmet {
  /** Its place under `expect`. */
  field: string;
  expected: string;
  found: string;
}

export function expectationFailed(
  unmet: readonly Unmet[],
  unchecked: readonly string[] = [],
): GapfreeError {
  const lines = unmet.map(
    ({ field, expected, found }) =>
      `  expect.${excerpt(field)}: expected ${expected}, found ${found}`,
  );
  const rest = ` The load stopped before it could check ${unchecked.join(', ')}; a dry run checks everything.`;
  return new GapfreeError(
    'EXPECTATION_FAILED',
    [`${counted(unmet.length, 'expectation')} failed:`, ...lines].join('\n'),
    { remedy: `Correct the source, or change expect.${unchecked.length > 0 ? rest : ''}` },
  );
}

/** Before any row is read. A source that is no file has to wait until its rows are counted. */
export function assertExpectedFiles({ spec, files }: Plan): void {
  if (!spec.expect || spec.dryRun || files.toLoad === 0) return;
  const unmet = unmetCount('files', spec.expect.files, files.toLoad, skippedNote(files));
  const unchecked = [
    ...(spec.expect.rows === undefined ? [] : ['rows']),
    ...checksOfRows(spec.expect),
  ];
  if (unmet.length > 0) throw expectationFailed(unmet, unchecked);
}

/** Before any row is staged. A dry run goes on, and tells of it in its preview. */
export function assertExpectedCounts(plan: Plan, read: number): void {
  const { expect, dryRun } = plan.spec;
  if (!expect || dryRun) return;
  const unmet = read === 0 ? unmetByNothing(plan) : unmetCounts(plan, read);
  if (unmet.length > 0) throw expectationFailed(unmet, read === 0 ? [] : checksOfRows(expect));
}

/** Gives back the result of a load that has nothing to read, unless it should have had something. */
export function unlessMoreExpected(plan: Plan, result: LoadResult): LoadResult {
  const unmet = unmetByNothing(plan);
  if (unmet.length === 0) return result;
  const error = expectationFailed(unmet);
  if (!plan.spec.dryRun) throw error;
  const nothing = { dialects: [], columns: {}, firstRows: [], rejects: [] };
  return { ...result, preview: { ...nothing, wouldFail: error.toJSON() } };
}

export function unmetCounts({ spec, files }: Plan, read: number): Unmet[] {
  // A query, a pipe or inline rows count as one file, if they have a row.
  const found = Math.max(files.toLoad, Math.min(read, 1));
  return [
    ...unmetCount('files', spec.expect?.files, found, skippedNote(files)),
    ...unmetCount('rows', spec.expect?.rows, read),
  ];
}

/** `totals` are in the order of `expect.sums`. */
export function unmetSums({ spec }: Plan, totals: readonly string[]): Unmet[] {
  return Object.entries(spec.expect?.sums ?? {}).flatMap(([column, given], at) => {
    const [expected, found = '0'] = [String(given), totals[at]];
    const holds = /\d/.test(found) && exactSum([expected]) === exactSum([found]);
    return holds ? [] : { field: `sums.${column}`, expected, found: excerpt(found) };
  });
}

function unmetByNothing(plan: Plan): Unmet[] {
  return [...unmetCounts(plan, 0), ...unmetSums(plan, [])];
}

function unmetCount(
  field: string,
  given: ExpectedCount | undefined,
  found: number,
  note = '',
): Unmet[] {
  const range = typeof given === 'number' ? { min: given, max: given } : given;
  const { min = 0, max = Infinity } = range ?? {};
  if (min <= found && found <= max) return [];
  return [{ field, expected: describeRange(min, max), found: `${grouped(found)}${note}` }];
}

function skippedNote({ skipped }: Plan['files']): string {
  return skipped > 0 ? ` (and ${grouped(skipped)} skipped)` : '';
}

function describeRange(min: number, max: number): string {
  if (min === max) return grouped(min);
  if (max === Infinity) return `at least ${grouped(min)}`;
  return min === 0 ? `at most ${grouped(max)}` : `${grouped(min)} to ${grouped(max)}`;
}
