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
