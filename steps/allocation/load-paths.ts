import type { LoadPath } from '../../columns/given/given-columns.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import { bySide } from '../read/sides.js';
import type { SettledPartition } from './settle-boundaries.js';

/** The paths that `fromPath` reads: of the first side's files, or those that an export of rejects names. */
export function loadPaths(spec: ParsedSpec, partitions: SettledPartition[]): LoadPath[] {
  return bySide(spec, partitions)[0].flatMap(({ pieces, tally }) =>
    pieces.flatMap(({ file: { path: own, source } }, at) =>
      (tally.pieces[at].exportedFrom ?? [own]).map((path) => ({ path, source })),
    ),
  );
}
