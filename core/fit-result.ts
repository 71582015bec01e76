import { type ErrorReport, GapfreeError } from './errors.js';
import { jsonBytes } from './fields.js';
import { limits } from './limits.js';
import type { LoadResult } from './result.js';
import { excerpt } from './text.js';
import { type WarningDetail, warning } from './warnings.js';

/** The bytes that each load has of its pipeline's result. */
export function resultShare(loads: number): number {
  return Math.floor(limits.pipelineResultBytes / loads);
}

/** What a result can best do without comes first. Its counts and keys always stay. */
const cuts: ((result: LoadResult) => LoadResult)[] = [
  (result) => inPreview(result, { firstRows: [] }),
  (result) => withWarnings(result, (all) => firstOfEachCode(all).map(brief)),
  (result) => inPreview(result, { dialects: [], columns: {}, rejects: [] }),
  ({ partitionsCreated: _, ...result }) => result,
  ({ lookups: _, ...result }) => result,
  (result) => withWarnings(result, (all) => all.map(({ code }) => warning(code, code))),
  (result) => inPreview(result, { wouldFail: briefFailure(result) }),
  ({ cursor: _, ...result }) => withWarnings(result, () => []),
];

/** Shortens a result to at most `bytes` of JSON, and says so in a warning. */
export function fitResult(whole: LoadResult, bytes: number): LoadResult {
  const notice = warning(
    'RESULT_SHORTENED',
    `Details were left out, to fit the pipeline's result. \`gapfree status ${whole.loadId} --json\` has them.`,
  );
  let [rest, fitted] = [whole, whole];
  for (const cut of cuts) {
    if (jsonBytes(fitted) <= bytes) break;
    rest = cut(rest);
    fitted = withWarnings(rest, (all) => [
      ...all.filter(({ code }) => code !== notice.code),
      notice,
    ]);
  }
  return fitted;
}

function inPreview(result: LoadResult, parts: Partial<LoadResult['preview']>): LoadResult {
  return result.preview ? { ...result, preview: { ...result.preview, ...parts } } : result;
}

function withWarnings(
  result: LoadResult,
  change: (all: WarningDetail[]) => WarningDetail[],
): LoadResult {
  const warningDetails = change(
    result.warningDetails ?? result.warnings.map((message) => warning('OTHER', message)),
  );
  return { ...result, warnings: warningDetails.map(({ message }) => message), warningDetails };
}

function firstOfEachCode(all: WarningDetail[]): WarningDetail[] {
  return all.filter(({ code }, at) => all.findIndex((other) => other.code === code) === at);
}

function brief(detail: WarningDetail): WarningDetail {
  return { ...detail, message: excerpt(detail.message) };
}

function briefFailure({ preview }: LoadResult): ErrorReport | undefined {
  const failure = preview?.wouldFail;
  return failure && new GapfreeError(failure.code, excerpt(failure.problem, 100)).toJSON();
}
