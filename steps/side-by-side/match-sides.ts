import { GapfreeError } from '../../core/errors.js';
import { sum } from '../../core/keys.js';
import { counted, grouped, listed, quoted } from '../../core/text.js';
import type { Mapping } from '../../schema/mapping.js';
import { foldName } from '../../schema/names.js';
import { mergeProfiles, type Profile } from '../../schema/profile.js';
import type { SettledPartition } from '../allocation/settle-boundaries.js';
import { recordsOf } from '../scan/tally.js';

/** What staging needs to know of the right side. */
export interface Pairing {
  /** The records in each of its partitions, which are the plan's last. */
  counts: number[];
  /** The table's columns that it fills. */
  targets: string[];
}

type Side = SettledPartition[];

/** The profile of a load's rows. Throws unless two sides can be paired. */
export function profileOfSides(sides: Side[]): Profile {
  const profiles = sides.map((side) => mergeProfiles(side.map(({ tally }) => tally.profile)));
  if (sides.length === 1) return profiles[0];
  assertEqualCounts(sides);
  assertDistinctNames(profiles);
  // Without their headers, neither side counts as lacking the other's columns.
  const { columns } = mergeProfiles(profiles.map(({ columns }) => ({ columns })));
  const uneven = profiles.find((profile) => profile.columns.some(({ lackedBy }) => lackedBy));
  return { columns, firstHeader: (uneven ?? profiles[0]).firstHeader };
}

export function pairingOf([, right]: Side[], { columns }: Mapping): Pairing | undefined {
  if (!right) return undefined;
  const ids = new Set(right.flatMap(({ tally }) => tally.profile.columns.map(({ id }) => id)));
  const filled = columns.filter(({ sources }) => sources.some((id) => ids.has(id)));
  return { counts: countsOf(right), targets: filled.map(({ name }) => name) };
}

function countsOf(side: Side): number[] {
  return side.map(({ tally }) => recordsOf(tally));
}

function assertEqualCounts(sides: Side[]): void {
  const [left, right] = sides.map((side) => sum(countsOf(side)));
  if (left === right) return;
  throw new GapfreeError(
    'SIDES_DIFFER',
    `The first source of sideBySide has ${counted(left, 'row')}, and the second has ${grouped(right)}.`,
    {
      remedy:
        'Give both the same number of rows. Look for a missing file, a header that was read ' +
        'as a row, and empty rows, which are not counted.',
    },
  );
}

function assertDistinctNames([left, right]: Profile[]): void {
  const folds = new Set(left.columns.map(({ spelling }) => foldName(spelling)));
  const clashes = right.columns.filter(({ spelling }) => folds.has(foldName(spelling)));
  if (clashes.length === 0) return;
  const names = listed(clashes.map(({ spelling, name }) => quoted(spelling || name)));
  throw new GapfreeError('COLUMN_MISMATCH', `Both sources of sideBySide have ${names}.`, {
    where: { file: clashes[0].file },
    remedy:
      "Rename or remove each such column in one side's files, adding a header if they have none. " +
      'exclude and columns cannot tell the sides apart.',
  });
}
