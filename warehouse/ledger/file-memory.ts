import { type Digests, noVersion } from '../../core/bytes.js';
import type { Queryable, Session } from '../session.js';
import { literal } from '../sql.js';
import {
  pathList,
  spelled,
  storedPaths,
  storedPathsIn,
  unspelled,
  withTruePaths,
} from './any-text.js';
import type { LoadKind } from './finish-load.js';

export interface RememberedFile extends Digests {
  loadId: string;
  position: number;
  path: string;
  size: number;
  version: string;
  records: number;
}

/** The ledger also records input that is not remembered, for `trace` and `undo`. */
const isRemembered = `version <> ${literal(noVersion)}`;

const fileFields = `file.load_id as "loadId", position, path, size::float8, version, digest,
  unpacked_digest as "unpackedDigest", records::float8`;

const memoryOfTable = `
  gapfree.targets target
  join gapfree.loads load on load.target_id = target.id
  join gapfree.files file on file.load_id = load.id and file.forgotten_in is null`;

/** Read this before the memory itself: a load that slips in between is then noticed at publish. */
export async function countPublications(db: Queryable, tableOid: number): Promise<number> {
  const [target] = await db.query<{ publications: number }>(
    'select publications::float8 from gapfree.targets where relation = $1::oid',
    [tableOid],
  );
  return target?.publications ?? 0;
}

/** Every time that one of these paths was appended to the table. */
export function recallFiles(
  db: Queryable,
  tableOid: number,
  paths: string[],
): Promise<RememberedFile[]> {
  return withTruePaths(
    db.query<RememberedFile>(
      `select ${fileFields}
     from ${memoryOfTable}
     where target.relation = $1::oid and path in (${storedPathsIn('$2')})
     order by load.publication`,
      [tableOid, pathList(paths)],
    ),
  );
}

/** The files on disk that were last modified in one of these seconds, the latest load's first. */
export function recallModifiedIn(
  db: Queryable,
  tableOid: number,
  seconds: string[],
): Promise<RememberedFile[]> {
  return withTruePaths(
    db.query<RememberedFile>(
      `select ${fileFields} from ${memoryOfTable}
     where target.relation = $1::oid and version like '%:%'
       and left(split_part(version, ':', 1), -9) in (select unnest($2::text[]))
     order by load.publication desc, position`,
      [tableOid, seconds],
    ),
  );
}

/** Notes that files were only touched or repacked, so that the next plan need not read them again. */
export async function refreshFiles(db: Queryable, files: RememberedFile[]): Promise<void> {
  if (files.length === 0) return;
  await db.query(
    `update gapfree.files file
     set version = given.version, size = given.size, digest = given.digest,
         unpacked_digest = given."unpackedDigest"
     from json_to_recordset($1) as given ("loadId" uuid, position integer, version text, size bigint,
                                          digest text, "unpackedDigest" text)
     where file.load_id = given."loadId" and file.position = given.position`,
    [JSON.stringify(files.map((file) => ({ ...file, path: undefined })))],
  );
}

/** Gives all that the table remembers of each old path, earlier contents too, to the new one. */
export async function recordMoves(
  db: Queryable,
  tableOid: number,
  moves: { old: string; new: string }[],
): Promise<void> {
  if (moves.length === 0) return;
  await db.query(
    `update gapfree.files file
     set path = gapfree.storable(given.new), loaded_as = coalesce(loaded_as, path)
     from json_to_recordset($2) as given (old text, new text),
       unnest(array[given.old, gapfree.storable(given.old)]) stored (old),
       gapfree.targets target join gapfree.loads load on load.target_id = target.id
     where target.relation = $1::oid and file.load_id = load.id and forgotten_in is null
       and path = stored.old and given.old <> given.new`,
    [
      tableOid,
      JSON.stringify(moves.map((move) => ({ old: spelled(move.old), new: spelled(move.new) }))),
    ],
  );
}

/** A file of this load that another load has published since this one was planned. */
export async function fileTakenSince(
  db: Queryable,
  loadId: string,
  tableOid: number,
  publicationsSeen: number,
): Promise<string | undefined> {
  const ours = `select path from gapfree.files where load_id = $1 and ${isRemembered}`;
  const [taken] = await db.query<{ path: string }>(
    `select path from ${memoryOfTable}
     where target.relation = $2::oid and load.publication > $3
       and (path in (${ours}) or loaded_as in (${ours}))
     limit 1`,
    [loadId, tableOid, publicationsSeen],
  );
  return taken && unspelled(taken.path);
}

/** The files with rows that other loads have published since, and that have the content of one of ours. */
export function contentTakenSince(
  db: Queryable,
  loadId: string,
  tableOid: number,
  publicationsSeen: number,
): Promise<RememberedFile[]> {
  const ours = `select coalesce(unpacked_digest, digest) from gapfree.files
                where load_id = $1 and ${isRemembered}
                union all select digest from gapfree.files where load_id = $1 and ${isRemembered}`;
  return withTruePaths(
    db.query<RememberedFile>(
      `select ${fileFields} from ${memoryOfTable}
     where target.relation = $2::oid and load.publication > $3 and records > 0
       and (digest in (${ours}) or unpacked_digest in (${ours}))`,
      [loadId, tableOid, publicationsSeen],
    ),
  );
}

export function recallOwnFiles(db: Queryable, loadId: string): Promise<RememberedFile[]> {
  return withTruePaths(
    db.query<RememberedFile>(`select ${fileFields} from gapfree.files file where load_id = $1`, [
      loadId,
    ]),
  );
}

/** For each digest that has given the table rows, one path that held it. */
export async function recallContents(
  db: Queryable,
  tableOid: number,
  digests: string[],
  exceptPaths: string[] = [],
): Promise<Map<string, string>> {
  const by = (column: string): string =>
    `select ${column} as digest, min(path) as path from ${memoryOfTable}
     where target.relation = $1::oid and ${column} in (select unnest($2::text[]))
       and records > 0 and path not in (${storedPaths(exceptPaths)})
     group by 1`;
  const rows = await db.query<{ digest: string; path: string }>(
    `${by('digest')} union all ${by('unpacked_digest')}`,
    [tableOid, digests],
  );
  return new Map(rows.map((row) => [row.digest, unspelled(row.path)]));
}

/** A query for the files in the table's memory: all of them, or those with these paths. */
export function rememberedFiles(tableOid: number, paths?: string[]): string {
  const named = paths && `path in (${storedPaths(paths)})`;
  return `select file.* from ${memoryOfTable}
          where target.relation = ${tableOid}::oid and ${named ?? 'true'}`;
}

/** A query for the files that one load recorded. */
export function filesRecordedBy(loadId: string): string {
  return `select * from gapfree.files where load_id = ${literal(loadId)}`;
}

/** Forgets the files of such a query, as of the table's next publication. Counts real files only. */
export async function forgetFiles(tx: Session, tableOid: number, files: string): Promise<number> {
  const [{ count }] = await tx.query<{ count: number }>(
    `with forgotten as (
       update gapfree.files marked
       set forgotten_in = (select publications + 1 from gapfree.targets where relation = $1::oid)
       from (${files}) gone where (marked.load_id, marked.position) = (gone.load_id, gone.position)
       returning marked.version)
     select count(*)::float8 from forgotten where ${isRemembered}`,
    [tableOid],
  );
  return count;
}

/** Whether the table has forgotten a file since, other than by one of the `foreseen` loads. */
export async function forgottenSince(
  db: Queryable,
  tableOid: number,
  publicationsSeen: number,
  foreseen: string[] = [],
): Promise<boolean> {
  const found = await db.query(
    `select from gapfree.targets target
     join gapfree.loads load on load.target_id = target.id
     join gapfree.files file on file.load_id = load.id
     where relation = $1::oid and publications > $2 and forgotten_in > $2
       and forgotten_in not in (select publication from gapfree.loads where id = any($3) and target_id = target.id)
     limit 1`,
    [tableOid, publicationsSeen, foreseen],
  );
  return found.length > 0;
}

/** How a remembered file's records became rows. */
export interface FileLoad {
  path: string;
  kind: LoadKind;
  keyColumn: string;
  paired: boolean;
}

export function recallFileLoads(
  db: Queryable,
  tableOid: number,
  paths: string[],
): Promise<FileLoad[]> {
  // Only in a load of pairs do two files begin at the first record.
  return withTruePaths(
    db.query<FileLoad>(
      `select min(path) as path, kind, key_column as "keyColumn",
       (select count(*) > 1 from gapfree.files
        where load_id = load.id and first_ordinal = 0 and records > 0) as paired
     from (${rememberedFiles(tableOid, paths)}) old join gapfree.loads load on load.id = old.load_id
     where records > 0 group by load.id`,
    ),
  );
}
