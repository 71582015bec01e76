import { GapfreeError } from '../../core/errors.js';
import type { ReadOptions } from '../../core/read-options.js';
import type { Warning } from '../../core/warnings.js';
import { fileWarning, warning } from '../../core/warnings.js';
import { isFigure, judgeByFigures } from './first-row.js';
import type { TrialRow } from './trial.js';
import { judgeSecondRow } from './units.js';

export interface TableStart {
  file: string;
  /** From the first row of the table on. */
  rows: TrialRow[];
  header: boolean;
  /** Whether rows above it were taken for titles. */
  titled: boolean;
}

/** The row of names and those to pass over under it. Adds a warning for whatever is in doubt. */
export function findHeaderRows(
  start: TableStart,
  { headerRows }: ReadOptions,
  warnings: Warning[],
): number {
  const { file, rows, header } = start;
  if (!header) {
    if (headerRows)
      warnings.push(
        warning('OPTION_IGNORED', '`headerRows` was ignored, because `header` is false.'),
      );
    return 1;
  }
  if (headerRows) {
    if (headerRows > 1 && rows.length >= headerRows) checkLastRow(start, headerRows - 1, warnings);
    return headerRows;
  }
  const verdict = judgeSecondRow(rows);
  if (verdict === 'units') {
    warnings.push(
      fileWarning(
        'SECOND_HEADER',
        file,
        `passed over the row of units under the header. Set \`headerRows\` to 2 to say so, or to 1 if it is data.`,
      ),
    );
  } else if (verdict === 'words') {
    warnings.push(
      fileWarning(
        'SECOND_HEADER',
        file,
        `the row under the header was read as data, but may hold units or labels. Set \`headerRows\` to 2 to pass over it, or to 1 if it is data. If it holds the names, set \`skipRows\`.`,
      ),
    );
  }
  return verdict === 'units' ? 2 : 1;
}

/** A stated header reaches into the data if a file has a shorter one, or its top was taken for a title. */
function checkLastRow({ file, rows, titled }: TableStart, last: number, warnings: Warning[]): void {
  const verdict = judgeByFigures(rows, last);
  if (titled && verdict !== 'names') {
    throw new GapfreeError(
      'BAD_FILE',
      'The file seems to begin with a title, which may be one of the rows that `headerRows` counts.',
      {
        where: { file },
        remedy: 'Set `skipRows` to the lines above the header, or to 0 if there are none.',
      },
    );
  }
  if (verdict !== 'names' && rows[last].values.some(isFigure)) {
    warnings.push(
      fileWarning(
        'SECOND_HEADER',
        file,
        `\`headerRows\` passed over row ${last + 1} of the table, which looks like data.`,
      ),
    );
  }
}
