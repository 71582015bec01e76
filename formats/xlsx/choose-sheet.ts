import { GapfreeError } from '../../core/errors.js';
import { listed, quoted } from '../../core/text.js';
import type { Warning } from '../../core/warnings.js';
import { fileWarning } from '../../core/warnings.js';
import { sheetRows } from './sheet-rows.js';
import type { Sheet, Workbook } from './workbook.js';

/** The named sheet, in any case as Excel has it, or else the first that is not hidden. */
export function chooseSheet({ archive, sheets }: Workbook, name?: string): Sheet {
  if (name === undefined) return sheets.find(({ hidden }) => !hidden) ?? sheets[0];
  const sheet = sheets.find((other) => other.name.toLowerCase() === name.toLowerCase());
  if (sheet) return sheet;
  throw new GapfreeError('BAD_FILE', `The workbook has no sheet ${quoted(name)}.`, {
    where: { file: archive.name },
    remedy: `Set \`sheet\` to one of its sheets: ${listed(
      sheets.map((other) => quoted(other.name)),
      20,
    )}.`,
  });
}

export async function warnOfOtherSheets(workbook: Workbook, chosen: Sheet): Promise<Warning[]> {
  const names: string[] = [];
  for (const sheet of workbook.sheets) {
    if (sheet !== chosen && (await mayHoldData(workbook, sheet))) names.push(quoted(sheet.name));
  }
  if (names.length === 0) return [];
  return [
    fileWarning(
      'OTHER_SHEETS',
      workbook.archive.name,
      `read the sheet ${quoted(chosen.name)}, and passed over the data in ${listed(names)}. Set \`sheet\` to say which to read.`,
    ),
  ];
}

async function mayHoldData(workbook: Workbook, sheet: Sheet): Promise<boolean> {
  try {
    for await (const _ of sheetRows(workbook, sheet)) return true;
    return false;
  } catch (error) {
    // A sheet that is too large or damaged matters only to a load that reads it.
    if (error instanceof GapfreeError) return true;
    throw error;
  }
}
