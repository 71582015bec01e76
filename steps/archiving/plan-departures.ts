import type { SourceFile } from '../../core/bytes.js';
import { GapfreeError } from '../../core/errors.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableShape } from '../../core/table-shape.js';
import { fileWarning } from '../../core/warnings.js';
import { mapInBatches } from '../../sources/batches.js';
import type { Departure, PlannedDeparture } from '../../warehouse/ledger/departures.js';
import { readDepartures, takeDepartures } from '../../warehouse/ledger/departures.js';
import { recallFiles } from '../../warehouse/ledger/file-memory.js';
import type { Listing } from '../input/list-files.js';
import type { StepContext } from '../load/context.js';
import { digestOfStart, type Fate, fateOf } from './fate.js';
import { type Departed, followFiles } from './follow.js';

export interface SettledListing extends Listing {
  /** Loaded already, and left behind by a load that was to archive them. */
  leftOver: SourceFile[];
}

/**
 * Brings the ledger up to date with moves that were cut short, before the table's memory is read.
 * It moves nothing. A published file is as good as archived, so another under its name is new.
 */
export async function settleDepartures(
  context: StepContext,
  shape: TableShape | null,
  listing: Listing,
): Promise<SettledListing> {
  const listed = new Set(listing.files.map(wholePath));
  const table = shape && formatTableName(shape);
  const concerns = (each: Departure): boolean =>
    each.table === table || listed.has(each.path) || listed.has(each.destination ?? '');
  const departures = (await readDepartures(context.db)).filter(concerns);
  if (departures.length === 0) return { ...listing, leftOver: [] };

  const departed: Departed[] = [];
  const calledOff: Departed[] = [];
  const [waiting, copies] = [new Set<string>(), new Set<string>()];
  const fates = mapInBatches(departures, (each) => fateIfKnown(context, each, listed));
  for await (const [departure, fate] of fates) {
    if (fate?.kind === 'waiting') {
      if (!departure.held) waiting.add(departure.path);
      if (fate.copy) copies.add(fate.copy.path);
    } else if (fate?.kind === 'arrived' || (fate?.kind === 'lost' && !departure.held)) {
      departed.push({ departure, ...fate });
    } else if (fate) calledOff.push({ departure });
  }
  await followFiles(context, departed);
  await takeDepartures(context.db, calledOff);

  // Modes without a memory would read these again.
  const unmoved = listing.files.filter((file) => file.archiveAs && waiting.has(wholePath(file)));
  const paths = unmoved.map(({ path }) => path);
  const had = new Set(
    (shape ? await recallFiles(context.db, shape.oid, paths) : []).map((f) => f.path),
  );
  const missed = departed.filter(({ copy, now }) => now && !copy);
  const text =
    'it has overwritten a file that was loaded but not yet archived. It counts as a new file.';
  return {
    ...listing,
    files: listing.files.filter((file) => !had.has(file.path) && !copies.has(wholePath(file))),
    leftOver: unmoved.filter(({ path }) => had.has(path)),
    warnings: [
      ...listing.warnings,
      ...missed.map(({ departure }) => fileWarning('ARCHIVE_MISSED', departure.path, text)),
    ],
  };
}

/** A place that this worker cannot reach is left to one that can, unless waiting may help this load. */
function fateIfKnown(
  context: StepContext,
  departure: Departure,
  listed: Set<string>,
): Promise<Fate | undefined> {
  return fateOf(context, departure).catch((error: unknown) => {
    if (!(error instanceof GapfreeError)) throw error;
    if (error.transient && listed.has(departure.path)) throw error;
    return undefined;
  });
}

/** The files to move after this load. `unloaded` have a content that the table will not have had. */
export async function planDepartures(
  context: StepContext,
  files: SourceFile[],
  unloaded: SourceFile[] = [],
): Promise<PlannedDeparture[]> {
  const staying = new Set(unloaded.map(wholePath));
  const departures = new Map<string, PlannedDeparture>();
  for (const file of files) {
    const { path, size } = file.member?.archive ?? file;
    const { version, archiveAs: wanted } = file;
    if (!wanted || staying.has(path) || departures.has(path)) continue;
    // The load digests a zip's members, but not the zip.
    const digest = file.member ? await digestOfStart(context, { path, size, version }, size) : null;
    departures.set(path, { path, size, version, digest, wanted });
  }
  return [...departures.values()];
}

/** A zip or tar file moves as a whole. */
function wholePath(file: SourceFile): string {
  return (file.member?.archive ?? file).path;
}
