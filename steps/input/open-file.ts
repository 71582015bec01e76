import type { SourceFile } from '../../core/bytes.js';
import type { FileSource } from '../../core/parse-spec.js';
import type { SourceAccess } from '../../sources/access.js';
import { HashedReader, type OpenFile } from '../../sources/hashed-reader.js';
import type { OpenContext } from '../../sources/source.js';
import type { Database } from '../../warehouse/database.js';
import { openMember } from './archives/open-member.js';
import { sourceOf } from './registry.js';

/** Where a load's input is. Only what was spooled needs `db`. */
export interface Reach {
  access: SourceAccess;
  db?: Database;
}

/** Opens a file through the source that serves its entry of the spec's `sources`. */
export async function openFile(
  file: SourceFile,
  entries: FileSource[],
  { access, db }: Reach,
): Promise<OpenFile> {
  const { member } = file;
  const source = sourceOf(entries[file.source], (member?.archive ?? file).path, access);
  if (!source) throw new Error(`No source serves ${file.path}.`);
  const context: OpenContext = {
    access,
    // Imported here, so that a scanning thread never loads the database's driver.
    openSpool: async (spooled) => (await import('./spool.js')).spoolStore(spooled, db),
  };
  const store = await (member
    ? openMember(source, file, member, context)
    : source.open(file, context));
  return new HashedReader(store, source.format);
}
