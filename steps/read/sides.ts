import { nameColumns } from '../../columns/names.js';
import type { Profile } from '../../columns/profile.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import type { FilePiece } from '../../core/plan.js';

export function isSideBySide({ sources }: ParsedSpec): boolean {
  return sources[0].side !== undefined;
}

/** The left side's partitions and the right side's. Any other load has one side. */
export function bySide<Partition extends { pieces: FilePiece[] }>(
  spec: ParsedSpec,
  partitions: Partition[],
): Partition[][] {
  if (!isSideBySide(spec)) return [partitions];
  return [0, 1].map((side) =>
    partitions.filter(({ pieces }) => spec.sources[pieces[0].file.source].side === side),
  );
}

/** The n of `column_n`, as a file without a header calls its columns. Otherwise 0. */
function numberIn(name: string): number {
  return Number(/^column_([1-9]\d{0,3})$/.exec(name)?.[1] ?? 0);
}

/** How far the right side's numbers move to follow the left's. 0 if it has names of its own. */
export function shiftOfRight([left, right]: Profile[]): number {
  const numbered = right.columns.every(
    ({ spelling, optional }, at) => !optional && numberIn(spelling) === at + 1,
  );
  return numbered ? Math.max(0, ...left.columns.map(({ spelling }) => numberIn(spelling))) : 0;
}

export function shiftedName(name: string, shift: number): string {
  return shift > 0 ? `column_${numberIn(name) + shift}` : name;
}

export function shiftedProfile(profile: Profile, shift: number): Profile {
  if (shift === 0) return profile;
  const named = nameColumns(profile.columns.map(({ spelling }) => shiftedName(spelling, shift)));
  const columns = profile.columns.map((column, at) => ({ ...column, ...named[at] }));
  return { ...profile, columns };
}
