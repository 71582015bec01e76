import type { SourceFile } from '../../core/bytes.js';
import type { FileSource } from '../../core/parse-spec.js';
import type { SourceAccess } from '../../sources/access.js';
import { HashedReader, type OpenFile } from '../../sources/hashed-reader.js';
import type { Queryable } from '../../warehouse/session.js';
import { sourceOf } from './registry.js';

/** Where a load's input is. Only what was spooled needs `db`. */
export interface Reach {
  access: SourceAccess;
  db?: Queryable;
}

/** Opens a file through the source that serves its entry of the spec's `sources`. */
export async function openFile(
  file: SourceFile,
  entries: FileSource[],
  { access, db }: Reach,
): Promise<OpenFile> {
  const source = sourceOf(entries[file.source], file.path, access);
  if (!source) throw new Error(`No source serves ${file.path}.`);
  const store = await source.open(file, {
    access,
    // Imported here, so that a scanning thread never loads the database's driver.
    openSpool: async (spooled) => (await import('./spool.js')).spoolStore(spooled, db),
  });
  return new HashedReader(store, source.format);
}
