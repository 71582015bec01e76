import type { LoadResult } from '../../core/result.js';
import type { Queryable, Session } from '../session.js';
import { asDocument, spelled, unspelled } from './any-text.js';

/** A file that is to be archived, as it was listed. */
export interface PlannedDeparture {
  path: string;
  size: number;
  version: string;
  /** Of its bytes. Null if no load has read it whole. */
  digest: string | null;
  /** Its path in the archive, if that is free. */
  wanted: string;
}

export interface Departure extends PlannedDeparture {
  loadId: string;
  position: number;
  table: string;
  /** The path that a move has taken, or was about to. */
  destination: string | null;
  /** Its pipeline has not published every load, so the file is not on its way yet. */
  held: boolean;
}

/** They count once the load is published, so they commit with its rows. */
export async function storeDepartures(
  tx: Session,
  loadId: string,
  departures: PlannedDeparture[],
): Promise<void> {
  const given = departures.map((departure, position) => ({
    ...departure,
    position,
    path: spelled(departure.path),
    wanted: spelled(departure.wanted),
  }));
  await tx.execute('delete from gapfree.departures where load_id = $1', [loadId]);
  await tx.execute(
    `with counted as (update gapfree.loads set files_to_archive = $3 where id = $1)
     insert into gapfree.departures (load_id, position, path, size, version, digest, wanted, destination)
     select $1, position, gapfree.storable(path), size, version, digest, gapfree.storable(wanted),
       (select max(destination) from gapfree.departures begun where begun.path = gapfree.storable(given.path))
     from json_to_recordset($2) as given (position integer, path text, size bigint, version text,
                                          digest text, wanted text)`,
    [loadId, JSON.stringify(given), departures.length],
  );
}

/** Those of all published loads, which are usually none, or those of one. */
export async function readDepartures(db: Queryable, loadId?: string): Promise<Departure[]> {
  const rows = await db.query<Departure>(
    `select load_id as "loadId", position, table_name as "table", path, size::float8, version,
       wanted, destination,
       coalesce((
         select own.loads > (select count(*) from gapfree.crews mate join gapfree.loads on id = mate.load_id
                             where mate.crew = own.crew and state = 'published')
         from gapfree.crews own where own.load_id = load.id), false) as held,
       coalesce(digest, (
         select file.digest from gapfree.files file
         where (file.path, file.size) = (departure.path, departure.size)
           and (file.load_id = load.id or file.version = departure.version) limit 1)) as digest
     from gapfree.departures departure join gapfree.loads load on load.id = load_id
     where state = 'published' and undone_at is null and ($1::uuid is null or load_id = $1)
     order by load_id, position`,
    [loadId],
  );
  return rows.map((row) => ({
    ...row,
    path: unspelled(row.path),
    wanted: unspelled(row.wanted),
    destination: row.destination && unspelled(row.destination),
  }));
}

/**
 * Records where files are about to go, for every load that waits to move them. Returns the paths of
 * those for which no other attempt has chosen a place in the meantime.
 */
export async function claimDestinations(
  db: Queryable,
  claims: { departure: Departure; to: string }[],
): Promise<Set<string>> {
  if (claims.length === 0) return new Set();
  const given = claims.map(({ departure, to }) => ({ ...asSeen(departure), place: spelled(to) }));
  const rows = await db.query<{ path: string }>(
    `update gapfree.departures departure set destination = gapfree.storable(place)
     from json_to_recordset($1) as given (${seenFields}, place text), gapfree.departures own
     where ${isAsSeen('own')} and departure.path = own.path
       and departure.destination is not distinct from own.destination
     returning departure.path`,
    [JSON.stringify(given)],
  );
  return new Set(rows.map(({ path }) => unspelled(path)));
}

/** Deletes and returns those that are as they were read. So only one attempt ends each. */
export async function takeDepartures<Item extends { departure: Departure }>(
  tx: Queryable,
  items: Item[],
): Promise<Item[]> {
  const rows = await tx.query<{ at: number }>(
    `delete from gapfree.departures own
     using json_to_recordset($1) as given (${seenFields}, at integer)
     where ${isAsSeen('own')} returning at`,
    [JSON.stringify(items.map(({ departure }, at) => ({ ...asSeen(departure), at })))],
  );
  return rows.map(({ at }) => items[at]);
}

/** Other loads need not move these files any more. */
export async function dropDeparturesOf(tx: Session, files: PlannedDeparture[]): Promise<void> {
  await tx.execute(
    `delete from gapfree.departures departure
     using json_to_recordset($1) as given (path text, size bigint, version text)
     where departure.path = gapfree.storable(given.path)
       and (departure.size, departure.version) = (given.size, given.version)`,
    [
      JSON.stringify(
        files.map(({ path, size, version }) => ({ path: spelled(path), size, version })),
      ),
    ],
  );
}

/** Rewrites a published load's result, given how many of its files have been moved. */
export async function recordArchiving(
  tx: Session,
  loadId: string,
  rewrite: (result: LoadResult, moved: number) => LoadResult,
): Promise<LoadResult> {
  const [load] = await tx.query<{ result: LoadResult; moved: number }>(
    `select result,
       files_to_archive - (select count(*)::integer from gapfree.departures where load_id = $1) as moved
     from gapfree.loads where id = $1 for no key update`,
    [loadId],
  );
  const result = rewrite(load.result, load.moved);
  await tx.execute('update gapfree.loads set result = $2 where id = $1', [
    loadId,
    asDocument(result),
  ]);
  return result;
}

const seenFields = '"loadId" uuid, position integer, seen text';

function asSeen({ loadId, position, destination }: Departure): Record<string, unknown> {
  return { loadId, position, seen: destination && spelled(destination) };
}

function isAsSeen(row: string): string {
  return `(${row}.load_id, ${row}.position) = (given."loadId", given.position)
          and ${row}.destination is not distinct from gapfree.storable(seen)`;
}
