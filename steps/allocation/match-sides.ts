import type { Mapping } from '../../columns/mapping.js';
import { foldName } from '../../columns/names.js';
import { mergeProfiles, type Profile } from '../../columns/profile.js';
import { GapfreeError } from '../../core/errors.js';
import { sum } from '../../core/keys.js';
import { counted, grouped, listed, quoted } from '../../core/text.js';
import type { Pairing } from '../load/current-load.js';
import { shiftedProfile, shiftOfRight } from '../read/sides.js';
import { recordsOf } from '../read/tally.js';
import type { SettledPartition } from './settle-boundaries.js';

type Side = SettledPartition[];

/** The profile of a load's rows. Throws unless two sides can be paired. */
export function profileOfSides(sides: Side[]): Profile {
  if (sides.length === 1) return profileOf(sides[0]);
  assertEqualCounts(sides);
  const { profiles } = numberedOn(sides);
  assertDistinctNames(profiles);
  // Without their headers, neither side counts as lacking the other's columns.
  const { columns } = mergeProfiles(profiles.map(({ columns }) => ({ columns })));
  const uneven = profiles.find((profile) => profile.columns.some(({ lackedBy }) => lackedBy));
  return { columns, firstHeader: (uneven ?? profiles[0]).firstHeader };
}

export function pairingOf(sides: Side[], mapping: Mapping): Pairing | undefined {
  if (sides.length === 1) return undefined;
  const { profiles, shift } = numberedOn(sides);
  if (shift > 0) assertNoOwnOptions(mapping);
  const ids = new Set(profiles[1].columns.map(({ id }) => id));
  const filled = mapping.columns.filter(({ sources }) => sources.some((id) => ids.has(id)));
  return { counts: countsOf(sides[1]), targets: filled.map(({ name }) => name), shift };
}

function profileOf(side: Side): Profile {
  return mergeProfiles(side.map(({ tally }) => tally.profile));
}

function numberedOn(sides: Side[]): { profiles: Profile[]; shift: number } {
  const [left, right] = sides.map(profileOf);
  const shift = shiftOfRight([left, right]);
  return { profiles: [left, shiftedProfile(right, shift)], shift };
}

/** Values are judged before the right side is renumbered, so such options would meet the wrong column. */
function assertNoOwnOptions({ columns }: Mapping): void {
  for (const { name, from = name, own } of columns) {
    const [option] = Object.keys(own).filter((key) => key !== 'type');
    if (!option || !/^column\d+$/.test(foldName(from))) continue;
    throw new GapfreeError(
      'COLUMN_MISMATCH',
      `Neither source of sideBySide has a header, so ${quoted(name)} cannot have its own ${option}.`,
      { remedy: "Set it on that column's side instead, or give one side's files a header." },
    );
  }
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
