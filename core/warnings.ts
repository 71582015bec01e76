import { GapfreeError } from './errors.js';
import { limits } from './limits.js';
import { counted, excerpt, listed } from './text.js';

/** Every code is stable: programs and `failOnWarning` may name it. `docs/errors.md` explains each. */
export const warningCodes = [
  'PATHS_PASSED_OVER',
  'FILES_TOO_YOUNG',
  'ARCHIVE_ORDER',
  'PRESIGNED_URL',
  'END_UNMARKED',
  'ALREADY_LOADED',
  'TABLE_EMPTIED',
  'CHANGED_FILE',
  'SAME_CONTENT',
  'MOVE_UNPROVEN',
  'ALL_FILES_EMPTY',
  'ALL_ROWS_DROPPED',
  'NOT_ARCHIVED',
  'ARCHIVE_MISSED',

  'ENCODING_GUESSED',
  'DELIMITER_GUESSED',
  'QUOTE_GUESSED',
  'ESCAPES_KEPT',
  'HEADER_GUESSED',
  'TITLES_SKIPPED',
  'RULES_SKIPPED',
  'SEVERAL_TABLES',
  'SECOND_HEADER',
  'FOOTER_READ',
  'FOOTER_SKIPPED',
  'OTHER_SHEETS',
  'STALE_FORMULAS',
  'SINGLE_OBJECT',
  'OPTION_IGNORED',

  'COLUMN_RENAMED',
  'COLUMNS_ADDED',
  'COLUMN_WIDENED',
  'COLUMNS_IGNORED',
  'COLUMN_MISSING',
  'COLUMN_GUESSED',

  'READING_ASSUMED',
  'KEPT_AS_TEXT',
  'MIXED_CURRENCIES',
  'ZONE_ASSUMED',
  'NULL_WORD_KEPT',
  'ZERO_DATE',
  'QUERY_WARNING',
  'STRAY_DATE',
  'DEFAULT_PARTITION',

  'KEYS_REISSUED',
  'TABLE_RESTORED',
  'ROWS_UNCONFIRMED',
  'FACTS_STALE',
  'ABSENT_KEPT',
  'HOOK_FAILED',

  'CURSOR_HELD',
  'CURSOR_UNGUARDED',
  'CURSOR_ROWS_CHANGED',
  'QUERY_CHANGED',

  'RESULT_SHORTENED',
  'OTHER',
] as const;

export type WarningCode = (typeof warningCodes)[number];

export interface WarningDetail {
  code: WarningCode;
  message: string;
  /** The first file that it is true of. */
  file?: string;
  column?: string;
}

/** A warning on its way to the result. */
export interface Warning extends WarningDetail {
  /** Further files that it is true of: how many, and the first few. */
  others?: { count: number; files: string[] };
}

/** They are a schedule's daily round, so `failOnWarning: true` lets them pass. */
const routine: readonly WarningCode[] = ['ALREADY_LOADED', 'FILES_TOO_YOUNG', 'CURSOR_HELD'];

const filesNamed = 3;

export function warning(
  code: WarningCode,
  message: string,
  where?: Pick<Warning, 'file' | 'column'>,
): Warning {
  return { code, message, ...where };
}

export function fileWarning(code: WarningCode, file: string, text: string): Warning {
  return { code, message: `${file}: ${text}`, file };
}

/** Drops repeats, and makes one warning of those with one code and column in several files. */
export function mergeWarnings(warnings: readonly (Warning | string)[]): Warning[] {
  const merged = new Map<string, Warning>();
  const seen = new Set<string>();
  for (const given of warnings) {
    // Ledger format 1 holds bare messages.
    const next = typeof given === 'string' ? warning('OTHER', given) : given;
    const { code, file, column, message } = next;
    if (seen.has(message)) continue;
    seen.add(message);
    const kind = file === undefined ? message : JSON.stringify([code, column]);
    const first = merged.get(kind);
    if (!first) merged.set(kind, { ...next, message: excerpt(message, 2000) });
    else if (first.file === file) merged.set(message, { ...next, message: excerpt(message, 2000) });
    else first.others = withOthers(first, next);
  }
  return [...merged.values()];
}

function withOthers({ others: known }: Warning, { file = '', others }: Warning): Warning['others'] {
  if (known?.files.includes(file)) return known;
  return {
    count: (known?.count ?? 0) + 1 + (others?.count ?? 0),
    files: [...(known?.files ?? []), file, ...(others?.files ?? [])].slice(0, filesNamed),
  };
}

/** A result's two lists, small enough for a Temporal payload. */
export function reportWarnings(warnings: readonly Warning[]): {
  warnings: string[];
  warningDetails: WarningDetail[];
} {
  let details = mergeWarnings(warnings).map(detailOf);
  if (details.length > limits.warnings) {
    // The first of each code stays, so that a program misses no kind.
    const firsts = new Set(new Map(details.toReversed().map((each) => [each.code, each])).values());
    const kept = [...firsts, ...details.filter((each) => !firsts.has(each))].slice(
      0,
      limits.warnings - 1,
    );
    const rest = warning(
      'OTHER',
      `${counted(details.length - kept.length, 'more warning')} left out.`,
    );
    details = [...details.filter((each) => kept.includes(each)), rest];
  }
  return { warnings: details.map(({ message }) => message), warningDetails: details };
}

function detailOf({ others, ...detail }: Warning): WarningDetail {
  if (!others) return detail;
  const names = `${listed(others.files)}${others.count > others.files.length ? ', …' : ''}`;
  const more = ` The same goes for ${counted(others.count, 'more file')}: ${excerpt(names, 600)}.`;
  return { ...detail, message: detail.message + more };
}

/** The error for the warnings that `failOnWarning` refuses, if there is any. */
export function refusalOfWarnings(
  failOnWarning: boolean | readonly WarningCode[] = false,
  warnings: readonly Warning[],
): GapfreeError | undefined {
  if (failOnWarning === false) return undefined;
  const refused = mergeWarnings(warnings).filter(({ code }) =>
    failOnWarning === true ? !routine.includes(code) : failOnWarning.includes(code),
  );
  if (refused.length === 0) return undefined;
  const lines = refused.slice(0, 5).map((each) => `  ${each.code}: ${detailOf(each).message}`);
  return new GapfreeError(
    'WARNING_REFUSED',
    `failOnWarning refuses ${counted(refused.length, 'warning')}:\n${lines.join('\n')}`,
    {
      where: { file: refused[0].file, column: refused[0].column },
      remedy: 'Do what each says, or give failOnWarning (--fail-on-warning) a list of other codes.',
    },
  );
}
