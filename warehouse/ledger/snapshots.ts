import type { Queryable, Session } from '../session.js';
import { withTruePaths } from './any-text.js';

export interface SnapshotFile {
  path: string;
  size: number;
  version: string;
  digest: string;
  unpackedDigest: string | null;
  /** ISO 8601, in UTC. */
  snapshotAt: string;
}

/** The dated files that a table has received since it was last replaced. */
export function recallSnapshots(db: Queryable, tableOid: number): Promise<SnapshotFile[]> {
  return withTruePaths(
    db.query<SnapshotFile>(
      `select path, size::float8, version, digest, unpacked_digest as "unpackedDigest",
       snapshot_at as "snapshotAt"
     from gapfree.targets target join gapfree.loads load on target_id = target.id
     join gapfree.files on load_id = load.id
     where relation = $1::oid and snapshot_at is not null and not exists (
       select from gapfree.loads later
       where later.target_id = target.id and later.kind = 'replace' and later.publication > load.publication)`,
      [tableOid],
    ),
  );
}

export function filesOfLoad(
  db: Queryable,
  loadId: string,
): Promise<{ path: string; firstOrdinal: number; records: number }[]> {
  return withTruePaths(
    db.query<{ path: string; firstOrdinal: number; records: number }>(
      `select path, first_ordinal::float8 as "firstOrdinal", records::float8
     from gapfree.files where load_id = $1 order by position`,
      [loadId],
    ),
  );
}

/** `dates` has one for each file of the load, in order. */
export async function recordSnapshots(tx: Session, loadId: string, dates: string[]): Promise<void> {
  await tx.execute(
    `update gapfree.files set snapshot_at = given.date
     from unnest($2::text[]) with ordinality given (date, place)
     where load_id = $1 and position = place - 1`,
    [loadId, dates],
  );
}
