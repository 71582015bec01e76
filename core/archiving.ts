import type { GapfreeError } from './errors.js';
import type { LoadResult } from './result.js';
import { excerpt } from './text.js';
import { reportWarnings, type Warning, warning } from './warnings.js';

/** Whether the archive step follows this result. None of an earlier release asks for it. */
export function awaitsArchiving({ files }: LoadResult): boolean {
  return files.archived !== undefined;
}

/** The result, with these in place of what an earlier try at archiving left in it. */
export function withArchiving(
  result: LoadResult,
  archived: number | undefined,
  warnings: Warning[],
): LoadResult {
  const others = (result.warningDetails ?? []).filter(({ code }) => code !== 'NOT_ARCHIVED');
  const details = [...others, ...reportWarnings(warnings).warningDetails];
  return {
    ...result,
    files: { ...result.files, archived },
    warnings: details.map(({ message }) => message),
    warningDetails: details,
  };
}

/** For a step that gave up, and so could not say which files it had moved. */
export function withArchivingStopped(result: LoadResult, { problem }: GapfreeError): LoadResult {
  const message = `Archiving stopped before all files were moved. ${excerpt(problem, 500)} The next load moves the rest.`;
  return withArchiving(result, result.files.archived, [warning('NOT_ARCHIVED', message)]);
}
