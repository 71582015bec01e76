import { basename } from 'node:path';
import { type Digests, digestsOf, type SourceFile } from '../../core/bytes.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import type { SourceAccess } from '../../sources/access.js';
import { whereNow } from '../../sources/disk/disk.js';
import { haveSameTime, modifiedSecond } from '../../sources/disk/versions.js';
import { type RememberedFile, recallModifiedIn } from '../../warehouse/ledger/file-memory.js';
import { digestFile } from '../input/digest-file.js';
import type { StepContext } from '../load/context.js';
import { countRecords } from '../read/count-records.js';

type DigestedFile = SourceFile & Digests;

export interface MovedFile {
  past: RememberedFile;
  file: DigestedFile;
  /** The ledger does not know what the compressed file held, so only its records were counted. */
  unproven?: boolean;
}

const packedSuffix = /\.(gz|zst)$/i;

/**
 * Finds the new files that the table has had under another path. Only a remembered file of the same
 * second that the listing lacks makes it read a file, or ask about a path.
 */
export async function findMovedFiles(
  context: StepContext,
  spec: ParsedSpec,
  tableOid: number,
  listed: SourceFile[],
  newFiles: SourceFile[],
): Promise<MovedFile[]> {
  // Both sides of a pair may list one file.
  const byPath = new Map(newFiles.map((file) => [file.path, file]));
  const seconds = new Set(newFiles.flatMap(({ version }) => modifiedSecond(version) ?? []));
  if (seconds.size === 0) return [];
  const listedPaths = new Set(listed.map(({ path }) => path));
  // One at a new file's own path is a move that another load has recorded just now.
  const absent = (await recallModifiedIn(context.db, tableOid, [...seconds])).filter(
    ({ path, records }) => !listedPaths.has(path) || (byPath.has(path) && records > 0),
  );

  const absentSeconds = new Set(absent.map(({ version }) => modifiedSecond(version)));
  const suspects: DigestedFile[] = [];
  for (const file of byPath.values()) {
    if (!absentSeconds.has(modifiedSecond(file.version))) continue;
    suspects.push({ ...file, ...(await digestFile(file, spec.sources, context)) });
  }

  const marks = new Set(suspects.flatMap((file) => [...contentMarks(file), nameMark(file)]));
  const alike = absent.filter((past) =>
    [...contentMarks(past), ...unpackedNameMarks(past)].some((mark) => marks.has(mark)),
  );
  const places = await whereNow(alike, context.access);
  const pairing = new Pairing(alike, suspects, places);
  // Files of equal content and time are told apart by their names, where those were kept.
  const moved = [...pairing.by(namedContentMarks), ...pairing.by(contentMarks)];
  for (const pair of pairing.by(unpackedNameMarks, (file) => [nameMark(file)])) {
    const records = await countRecords(context, spec, pair.file);
    if (records === pair.past.records) moved.push({ ...pair, unproven: true });
  }
  return moved;
}

/** Whether two loads have taken one file under two names. */
export async function shareMovedFile(
  ours: RememberedFile[],
  theirs: RememberedFile[],
  access: SourceAccess,
): Promise<boolean> {
  const twins = [...withTwinIn(ours, theirs), ...withTwinIn(theirs, ours)];
  return [...(await whereNow(twins, access))].some(([path, now]) => now !== path);
}

function withTwinIn(files: RememberedFile[], others: RememberedFile[]): RememberedFile[] {
  const byMark = indexBy(others, contentMarks);
  return files.filter((file) =>
    contentMarks(file).some((mark) => {
      for (const other of byMark.get(mark) ?? []) {
        if (haveSameTime(file.version, other.version)) return true;
      }
      return false;
    }),
  );
}

type Marked = Pick<SourceFile, 'path' | 'version'> & Digests;
type Marks = (file: Marked) => string[];

function contentMarks(file: Marked): string[] {
  return digestsOf(file).map((digest) => `${modifiedSecond(file.version)} ${digest}`);
}

function namedContentMarks(file: Marked): string[] {
  const name = basename(file.path).replace(packedSuffix, '');
  return contentMarks(file).map((mark) => `${mark} ${name}`);
}

function nameMark({ path, version }: Marked): string {
  return `${modifiedSecond(version)} /${basename(path)}`;
}

/** The first release kept no digest of what a compressed file holds, so its name must lead to it. */
function unpackedNameMarks(past: Marked): string[] {
  const isOpaque = !past.unpackedDigest && packedSuffix.test(past.path);
  return isOpaque ? [nameMark(past).replace(packedSuffix, '')] : [];
}

function indexBy(files: RememberedFile[], marks: Marks): Map<string, Set<RememberedFile>> {
  const byMark = new Map<string, Set<RememberedFile>>();
  for (const file of files) {
    for (const mark of marks(file)) byMark.set(mark, (byMark.get(mark) ?? new Set()).add(file));
  }
  return byMark;
}

/** Gives each path that is gone to one new file at most. Any further one is a copy. */
class Pairing {
  private readonly unpaired: Set<DigestedFile>;
  private readonly remembered: RememberedFile[];
  private readonly taken = new Set<string>();

  constructor(
    remembered: RememberedFile[],
    files: DigestedFile[],
    private readonly places: Map<string, string | undefined>,
  ) {
    this.unpaired = new Set(files);
    const possible = new Set([undefined, ...files.map(({ path }) => path)]);
    this.remembered = remembered.filter(({ path }) => possible.has(places.get(path)));
  }

  by(marksOfPast: Marks, marksOfFile: Marks = marksOfPast): MovedFile[] {
    const byMark = indexBy(this.remembered, marksOfPast);
    const pairs: MovedFile[] = [];
    for (const file of this.unpaired) {
      let past: RememberedFile | undefined;
      for (const mark of marksOfFile(file)) past ??= this.firstFit(file, byMark.get(mark));
      if (!past) continue;
      pairs.push({ past, file });
      this.taken.add(past.path);
      this.unpaired.delete(file);
    }
    return pairs;
  }

  private firstFit(file: SourceFile, among?: Set<RememberedFile>): RememberedFile | undefined {
    for (const past of among ?? []) {
      // A link that was left in the old place leads to the file itself.
      const hasLeft = (this.places.get(past.path) ?? file.path) === file.path;
      if (this.taken.has(past.path)) among?.delete(past);
      else if (hasLeft && haveSameTime(past.version, file.version)) return past;
    }
    return undefined;
  }
}
