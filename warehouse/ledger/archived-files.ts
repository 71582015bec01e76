import type { Queryable, Session } from '../session.js';
import { spelled, withTruePaths } from './any-text.js';

export interface Memory {
  loadId: string;
  position: number;
  /** The file's own, or that of one of its members. */
  path: string;
  version: string;
  /** Which of the paths that were asked for this belongs to. */
  at: number;
}

/** What any table remembers of these files, and of their members if they are zip or tar files. */
export function recallEverywhere(db: Queryable, paths: string[]): Promise<Memory[]> {
  const given = paths.map((path, at) => ({
    at,
    path: spelled(path),
    inside: spelled(`${path}!/`),
    // A member's name may make the whole path one that the encoding cannot hold.
    spelledInside: `utf8:${Buffer.from(`${path}!/`).toString('hex')}`,
  }));
  return withTruePaths(
    db.query<Memory>(
      `select load_id as "loadId", position, file.path, version, at
       from json_to_recordset($1) as given (at integer, path text, inside text, "spelledInside" text),
         lateral (
           select own.* from unnest(array[given.path, gapfree.storable(given.path)]) stored
           join gapfree.files own on own.path = stored
           union
           select member.* from unnest(array["spelledInside", gapfree.storable(inside)]) prefix
           join gapfree.files member on member.path ^@ prefix
           where member.path like '%!/%' or member.path like 'utf8:%') file
       where forgotten_in is null
         and (select state from gapfree.loads where id = load_id) = 'published'`,
      [JSON.stringify(given)],
    ),
  );
}

/** Stores their new paths and versions. `loaded_as` keeps the first path. */
export async function rewriteMemories(tx: Session, memories: Memory[]): Promise<void> {
  await tx.execute(
    `update gapfree.files file
     set path = gapfree.storable(given.path), version = given.version,
         loaded_as = coalesce(loaded_as, file.path)
     from json_to_recordset($1) as given ("loadId" uuid, position integer, path text, version text)
     where (file.load_id, file.position) = (given."loadId", given.position)`,
    [JSON.stringify(memories.map((memory) => ({ ...memory, path: spelled(memory.path) })))],
  );
}
