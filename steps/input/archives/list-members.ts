import type { SourceFile } from '../../../core/bytes.js';
import { GapfreeError } from '../../../core/errors.js';
import { sum } from '../../../core/keys.js';
import { limits } from '../../../core/limits.js';
import { quoted } from '../../../core/text.js';
import { fileWarning, type Warning } from '../../../core/warnings.js';
import { pathMatcher } from '../../../sources/globs.js';
import { assertFewEnough, type Matches } from '../../../sources/matches.js';
import { hasArchiveName, memberPath } from '../../../sources/member-paths.js';
import type { ListContext, Source } from '../../../sources/source.js';
import { assertModestExpansion, type Directory, type Entry } from './directory.js';
import { mayBeArchive, readDirectory } from './recognise.js';

export interface Contents {
  files: SourceFile[];
  /** The paths of members that are links. */
  links: string[];
  warnings: Warning[];
}

/** What Windows leaves in folders. What macOS leaves has hidden names. */
const litter = /(^|\/)(thumbs\.db|desktop\.ini)$/i;

/** The files that a source found, in order, with each archive replaced by its wanted members. */
export async function withMembers(
  source: Source,
  matches: Matches,
  context: ListContext,
): Promise<Contents> {
  const { request } = matches;
  const contents: Contents = { files: [], links: [], warnings: [] };
  for (const file of matches.inByteOrder()) {
    const directory =
      !source.format && mayBeArchive(file, request) && (await readDirectory(source, file, context));
    if (directory) addMembers(contents, file, directory, request.entry.members);
    else contents.files.push(file);
    assertFewEnough(contents.files.length);
  }
  return contents;
}

function addMembers(
  contents: Contents,
  file: SourceFile,
  { kind, entries, unpackedSize }: Directory,
  glob = '**',
): void {
  const matches = pathMatcher(glob.replace(/^(\.?\/)+/, ''));
  const archive = { path: file.path, size: file.size, unpackedSize };
  const members = new Map<string, SourceFile>();
  for (const entry of entries) {
    const name = tidyName(file, entry);
    if (!matches(name) || litter.test(name)) continue;
    const path = memberPath(file.path, name);
    if (entry.special) {
      contents.links.push(path);
      continue;
    }
    assertReadable(path, entry, members.has(path));
    const { size, offset, crc32, deflatedSize } = entry;
    // It has the archive's version, so file memory sees a rebuilt archive as touched files.
    const member = { archive, kind, offset, crc32, deflatedSize };
    members.set(path, { ...file, path, size, member });
  }
  const asStored = [...members.values()];
  assertModestExpansion({ name: file.path, size: file.size }, sum(asStored.map((m) => m.size)));

  const byName = asStored
    .map((member) => ({ member, key: Buffer.from(member.path) }))
    .sort((a, b) => Buffer.compare(a.key, b.key))
    .map(({ member }) => member);
  const onlyForwards = (unpackedSize ?? 0) > limits.heldArchiveBytes;
  for (const member of onlyForwards ? asStored : byName) contents.files.push(member);
  if (onlyForwards && byName.some((member, at) => member !== asStored[at])) {
    const text =
      'its members are taken as they are stored, and not by name, since a large tar.gz is read ' +
      'only forwards. For the order of their names, pack it with `tar --sort=name`, or as a zip.';
    contents.warnings.push(fileWarning('ARCHIVE_ORDER', file.path, text));
  }
}

/** Without the `./` or `/` that tools put before it. */
function tidyName(archive: SourceFile, { name }: Entry): string {
  const parts = name.split('/').filter((part) => part !== '' && part !== '.');
  if (parts.length > 0 && !parts.includes('..') && !name.includes('\0')) return parts.join('/');
  throw badFile(
    archive.path,
    `The name of the member ${quoted(name)} leads to no place inside the archive.`,
    'Pack it again from a folder that holds all of its files.',
  );
}

function assertReadable(path: string, { name, refusal }: Entry, isRepeated: boolean): void {
  if (refusal) throw badFile(path, refusal.problem, refusal.remedy);
  if (isRepeated) {
    const problem = 'The archive has more than one member of this name.';
    throw badFile(path, problem, 'Pack it again, with the one that is meant.');
  }
  if (hasArchiveName(name)) {
    const problem = 'This is an archive inside an archive, which is not opened.';
    throw badFile(path, problem, 'Unpack the outer one, or leave this out with `members`.');
  }
}

function badFile(file: string, problem: string, remedy: string): GapfreeError {
  return new GapfreeError('BAD_FILE', problem, { where: { file }, remedy });
}
