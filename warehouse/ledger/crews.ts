import type { FileSource } from '../../core/parse-spec.js';
import type { Crew } from '../../core/steps.js';
import type { Queryable, Session } from '../session.js';
import { asDocument, storedPaths } from './any-text.js';

/** What one load of a pipeline found in its sources, before it chose what to read. */
export interface Sighting {
  sources: FileSource[];
  /** Each file's path and version. */
  files: [path: string, version: string][];
}

export async function joinCrew(
  tx: Session,
  loadId: string,
  crew: Crew,
  sighting: Sighting,
): Promise<void> {
  await tx.execute(
    `insert into gapfree.crews (load_id, crew, loads, sighting) values ($1, $2, $3, $4)
     on conflict (load_id) do update set sighting = excluded.sighting`,
    [loadId, crew.id, crew.loads, asDocument(sighting)],
  );
}

const crewOfLoad = 'crew = (select crew from gapfree.crews where load_id = $1)';

/** Of every load in this one's pipeline. None once the pipeline has begun to archive. */
export async function readSightings(db: Queryable, loadId: string): Promise<Sighting[]> {
  const rows = await db.query<{ sighting: Sighting }>(
    `select sighting from gapfree.crews where ${crewOfLoad}`,
    [loadId],
  );
  return rows.map(({ sighting }) => sighting);
}

/** Lets the files of this load's pipeline go, apart from those that are to stay. */
export async function disbandCrew(db: Queryable, loadId: string, staying: string[]): Promise<void> {
  await db.query(
    `with mates as (
       delete from gapfree.crews where ${crewOfLoad} returning load_id
     ), kept as (
       delete from gapfree.departures
       where load_id in (select load_id from mates) and path in (${storedPaths(staying)})
       returning load_id
     )
     update gapfree.loads set files_to_archive = files_to_archive - fewer.files
     from (select load_id, count(*) as files from kept group by load_id) fewer where id = load_id`,
    [loadId],
  );
}
