import { basename } from 'node:path';
import { GapfreeError } from '../../core/errors.js';
import type { SourceAccess } from '../../sources/access.js';
import { mapInBatches } from '../../sources/batches.js';
import type { Matches, Request } from '../../sources/matches.js';
import { archivable, asFolder, folderOf } from '../../sources/mover.js';
import type { Source } from '../../sources/source.js';
import { shownPattern, sourceOf } from './registry.js';

/** Checks a request's `archiveTo`, if it has one, before anything is listed or fetched. */
export async function withArchiveFolder(
  source: Source,
  request: Request,
  access: SourceAccess,
): Promise<Request> {
  const { entry, pattern } = request;
  if (entry.archiveTo === undefined) return request;
  const file = shownPattern(entry, pattern, access);
  const { mover } = source;
  if (!mover) throw refusal(file, 'moves only files on disk and in S3.', 'Leave it out.');
  if (sourceOf(entry, entry.archiveTo, access) !== source) {
    throw refusal(
      file,
      'is in another kind of place than this source.',
      'Archive files on disk to a folder, and objects in S3 to an s3:// prefix.',
    );
  }
  const folder = await archivable(mover, entry.archiveTo, access);
  const origin = asFolder(await mover.resolve(pattern, access));
  if (origin.startsWith(folder)) {
    throw refusal(
      file,
      'names a folder that holds this source.',
      'Name a folder beside it or inside it. To load from the archive, leave archiveTo out.',
    );
  }
  return { ...request, archive: { folder, origin } };
}

/** Gives each file its place in the archive, with the folders below the pattern's own. */
export async function nameInArchive(
  { mover }: Source,
  matches: Matches,
  access: SourceAccess,
): Promise<void> {
  const { archive } = matches.request;
  if (!archive || !mover) return;
  const found = [...matches.byShownPath];
  const links = mapInBatches(found, async ([shown]) => mover.isLink?.(shown));
  for await (const [[shown, file], isLink] of links) {
    if (isLink) {
      const remedy = `Name the file that ${basename(shown)} leads to, or leave archiveTo out.`;
      throw refusal(shown, 'would break this link by moving its file.', remedy);
    }
    let shared = folderOf(file.path);
    while (!archive.origin.startsWith(shared)) shared = folderOf(shared.slice(0, -1));
    file.archiveAs = archive.folder + file.path.slice(shared.length);
  }
  for (const folder of new Set(found.map(([, { path }]) => folderOf(path)))) {
    await archivable(mover, folder, access);
  }
}

function refusal(file: string, problem: string, remedy: string): GapfreeError {
  return new GapfreeError('INVALID_SPEC', `archiveTo ${problem}`, { where: { file }, remedy });
}
