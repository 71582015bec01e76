import type { TableShape } from '../../core/table-shape.js';
import type { RehearsedMembers } from '../../warehouse/lookups/key-map.js';

/** What dry runs would have inferred so far, by the dimension's oid. */
export type RehearsedInferences = Map<number, (RehearsedMembers & { lastKey: bigint })[]>;

/** What the loads of one transaction share. */
export interface Company {
  loadIds: string[];
  /** Work that a rollback would not undo, which waits until every load is written. */
  lastOfAll: (() => Promise<void>)[];
  /** Each table as a dry run would have left it, in the order of the loads. */
  standIns: (TableShape & { standIn: string })[];
  inferences: RehearsedInferences;
}
