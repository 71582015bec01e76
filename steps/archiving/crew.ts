// The loads of a pipeline list their sources at different times. A file that arrives in between
// must not be archived for one of them before the others have had it.
import type { SourceFile } from '../../core/bytes.js';
import { GapfreeError } from '../../core/errors.js';
import type { FileSource } from '../../core/parse-spec.js';
import { disbandCrew, readSightings, type Sighting } from '../../warehouse/ledger/crews.js';
import { listMovable } from '../input/list-files.js';
import { sourceOf } from '../input/registry.js';
import type { StepContext } from '../load/context.js';

export async function sightFiles(context: StepContext, entries: FileSource[]): Promise<Sighting> {
  const sources = entries.flatMap((entry): FileSource[] => {
    const files = entry.files.filter((name) => sourceOf(entry, name, context.access)?.mover);
    return files.length > 0 ? [{ ...entry, files }] : [];
  });
  const files = await list(context, sources);
  return { sources, files: files.map(({ path, version }) => [path, version]) };
}

/** Once the pipeline is published: lets go of the files that each load naming them has seen. */
export async function releaseFiles(context: StepContext, loadId: string): Promise<void> {
  const sightings = await readSightings(context.db, loadId);
  if (sightings.length === 0) return;
  const staying = new Set<string>();
  for (const { sources, files } of sightings) {
    const seen = new Map(files);
    const ofAnyAge = sources.map((entry) => ({ ...entry, minAgeMs: undefined }));
    for (const { path, version } of await list(context, ofAnyAge)) {
      if (seen.get(path) !== version) staying.add(path);
    }
  }
  await disbandCrew(context.db, loadId, [...staying]);
}

function list({ access, signal }: StepContext, sources: FileSource[]): Promise<SourceFile[]> {
  const noSpool = () =>
    Promise.reject(new GapfreeError('INTERNAL', 'A listing of files has no spool.'));
  return listMovable(sources, { access, signal, spool: noSpool, openSpool: noSpool });
}
