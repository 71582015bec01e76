// The loads of a pipeline list their sources at different times. A file that arrives in between
// must not be archived for one of them before the others have had it.
import type { SourceFile } from '../../core/bytes.js';
import { GapfreeError } from '../../core/errors.js';
import { type FileSource, type ParsedSpec, whyWholeSource } from '../../core/parse-spec.js';
import { inLoad } from '../../core/pipeline-order.js';
import { quoted } from '../../core/text.js';
import { disbandCrew, readSightings, type Sighting } from '../../warehouse/ledger/crews.js';
import { listMovable } from '../input/list-files.js';
import { sourceOf } from '../input/registry.js';
import type { StepContext } from '../load/context.js';

type Lister = Pick<StepContext, 'access' | 'signal'>;

export async function sightFiles(context: Lister, spec: ParsedSpec): Promise<Sighting> {
  const sources = movable(context, spec.sources);
  // Such a load lets go of no file, not even one that came after the pipeline was checked.
  const files = whyWholeSource(spec) ? [] : await list(context, sources);
  return { sources, files: files.map(({ path, version }) => [path, version]) };
}

/** Refuses a pipeline in which one load would archive a file that another must read every time. */
export async function assertWholeSourcesStay(context: Lister, specs: ParsedSpec[]): Promise<void> {
  if (!specs.some(whyWholeSource)) return;
  const pathsOf = async (entries: FileSource[]): Promise<string[]> =>
    listAnyAge(context, movable(context, entries)).then(
      (files) => files.map(({ path }) => path),
      leaveToLoad,
    );
  const archivers = new Map<string, number>();
  for (const [at, { sources }] of specs.entries()) {
    const archived = sources.filter(({ archiveTo }) => archiveTo !== undefined);
    for (const path of await pathsOf(archived)) archivers.set(path, at + 1);
  }
  for (const [at, spec] of specs.entries()) {
    const why = archivers.size > 0 && whyWholeSource(spec);
    const shared = why && (await pathsOf(spec.sources)).find((path) => archivers.has(path));
    if (!shared) continue;
    const problem = `With ${why} it must see its whole source every time, but load ${archivers.get(shared)} would archive ${quoted(shared)}.`;
    const remedy = 'Give the two loads different files, or leave out archiveTo.';
    throw inLoad(new GapfreeError('INVALID_SPEC', problem, { remedy }), at, specs.length);
  }
}

/** A source that cannot be listed fails its own load, in its turn. */
function leaveToLoad(error: unknown): string[] {
  if (error instanceof GapfreeError) return [];
  throw error;
}

/** Once the pipeline is published: lets go of the files that each load naming them has seen. */
export async function releaseFiles(context: StepContext, loadId: string): Promise<void> {
  const sightings = await readSightings(context.db, loadId);
  if (sightings.length === 0) return;
  const staying = new Set<string>();
  for (const { sources, files } of sightings) {
    const seen = new Map(files);
    for (const { path, version } of await listAnyAge(context, sources)) {
      if (seen.get(path) !== version) staying.add(path);
    }
  }
  await disbandCrew(context.db, loadId, [...staying]);
}

function movable({ access }: Lister, entries: FileSource[]): FileSource[] {
  return entries.flatMap((entry): FileSource[] => {
    const files = entry.files.filter((name) => sourceOf(entry, name, access)?.mover);
    return files.length > 0 ? [{ ...entry, files }] : [];
  });
}

async function listAnyAge(context: Lister, sources: FileSource[]): Promise<SourceFile[]> {
  return list(
    context,
    sources.map((entry) => ({ ...entry, minAgeMs: undefined })),
  );
}

function list({ access, signal }: Lister, sources: FileSource[]): Promise<SourceFile[]> {
  const noSpool = () =>
    Promise.reject(new GapfreeError('INTERNAL', 'A listing of files has no spool.'));
  return listMovable(sources, { access, signal, spool: noSpool, openSpool: noSpool });
}
