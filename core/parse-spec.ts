import type { z } from 'zod';
import { conflictWithCursor } from './cursor-spec.js';
import { parseDuration } from './duration.js';
import type { InlineRow } from './inline-rows.js';
import { type KeySpec, parseKey } from './key-spec.js';
import { conflictWithMerge } from './merge-spec.js';
import type { ReadOptions } from './read-options.js';
import { specSchema } from './spec.js';
import { invalidSpec } from './spec-errors.js';
import { readsStandardInput } from './standard-input.js';
import { isDated, obstacleToSplice } from './star-spec.js';
import { refuseBadUrl } from './urls.js';
import { valueOptionsSchema } from './value-options.js';

export interface FileSource {
  /** Files, folders and globs, in the order given. */
  files: string[];
  options: ReadOptions;
  /** Files that were modified less than this long ago are left for a later load. */
  minAgeMs?: number;
  /** A glob over the files in each archive. */
  members?: string;
  /** The folder that files are moved to, once their load is published. */
  archiveTo?: string;
  /** In place of files. */
  rows?: InlineRow[];
  query?: QuerySource;
  /** Its place in `sideBySide`. */
  side?: 0 | 1;
}

type Checked = z.output<typeof specSchema>;

/** A query, or a whole table, in one of the worker's source connections. */
export type QuerySource = Extract<Checked['source'], { connection: string }>;

/** A valid spec with its defaults filled in and its short forms spelled out. */
export interface ParsedSpec extends Omit<Checked, 'source' | 'key'> {
  sources: FileSource[];
  key: KeySpec;
}

/** Throws `INVALID_SPEC`, naming every wrong field. */
export function parseSpec(input: unknown): ParsedSpec {
  const checked = specSchema.safeParse(input, { reportInput: true });
  if (!checked.success) throw invalidSpec(checked.error.issues);
  const { source, key, ...rest } = checked.data;
  const sources = parseSources(source);
  for (const { files } of sources) files.forEach(refuseBadUrl);
  for (const { archiveTo = '' } of sources) refuseBadUrl(archiveTo);
  const spec = { ...rest, sources, key: parseKey(key) };
  const conflict =
    windowConflict(spec) ??
    conflictWithMerge(spec) ??
    conflictWithCursor(spec) ??
    pathConflict(spec) ??
    archiveConflict(spec) ??
    conflictIn(spec);
  if (conflict) throw invalidSpec([{ code: 'custom', path: [conflict[0]], message: conflict[1] }]);
  return spec;
}

/** Whether rows that are read a second time are added a second time. */
export function onlyAppends({ mode }: ParsedSpec): boolean {
  return mode === 'append';
}

/** A field that does not go with another, and what it must be. */
function conflictIn({ mode, dimension, key, sources }: ParsedSpec): [string, string] | undefined {
  if (mode === 'dimension' && !dimension)
    return ['dimension', 'is required when mode is dimension'];
  if (!dimension) return undefined;
  if (mode !== 'dimension') return ['mode', 'must be "dimension" when dimension is given'];
  if (key.strategy !== 'dense' && !key.fromDate) return ['key', 'must be dense in a dimension'];
  if (dimension.history === 'all' && dimension.fixed === 'all') {
    return ['dimension', 'cannot have both history: all and fixed: all'];
  }
  const obstacle = dimension.onLate === 'splice' && obstacleToSplice(dimension);
  if (obstacle) return ['dimension', `has onLate: splice, which ${obstacle}`];
  const allFiles = sources.every(({ files, side }) => files.length > 0 && side === undefined);
  if (isDated(dimension) && !allFiles) return ['source', 'must be files, for fromFileName'];
  return undefined;
}

function pathConflict(spec: ParsedSpec): [string, string] | undefined {
  const readsPaths = Object.values(spec.columns ?? {}).some(
    (entry) => 'fromPath' in entry && entry.fromPath,
  );
  const hasPaths = spec.sources.every(({ files }) => files.length > 0) && !readsStandardInput(spec);
  return readsPaths && !hasPaths ? ['source', 'must be files, for fromPath'] : undefined;
}

function windowConflict({ mode, replace }: ParsedSpec): [string, string] | undefined {
  return replace && mode !== 'replace'
    ? ['mode', 'must be "replace" when replace is given']
    : undefined;
}

/** Whether the load moves files once it is published. */
export function archivesFiles({ sources, dryRun }: ParsedSpec): boolean {
  return !dryRun && sources.some(({ archiveTo }) => archiveTo !== undefined);
}

/** The setting by which a load takes what its source lacks for gone, as an archived file would be. */
export function whyWholeSource({ mode, merge, dimension }: ParsedSpec): string | undefined {
  if (mode === 'replace') return 'mode: replace';
  if (merge?.onAbsent === 'delete') return 'onAbsent: delete';
  return dimension?.onAbsent === 'close' && !isDated(dimension) ? 'onAbsent: close' : undefined;
}

function archiveConflict(spec: ParsedSpec): [string, string] | undefined {
  const whole = whyWholeSource(spec);
  if (!whole || spec.sources.every(({ archiveTo }) => archiveTo === undefined)) return undefined;
  return [
    'source',
    `cannot have archiveTo with ${whole}, which must see its whole source every time`,
  ];
}

function parseSources(source: Checked['source']): FileSource[] {
  return [source].flat().flatMap((entry): FileSource | FileSource[] => {
    if (typeof entry === 'string') return { files: [entry], options: {} };
    if ('sideBySide' in entry) {
      return ([0, 1] as const).flatMap((side) =>
        parseSources(entry.sideBySide[side]).map((parsed) => ({ ...parsed, side })),
      );
    }
    if ('rows' in entry) return { files: [], options: {}, rows: entry.rows };
    if ('connection' in entry) {
      return { files: [], options: valueOptionsSchema.strip().parse(entry), query: entry };
    }
    const { files, minAge, members, archiveTo, ...options } = entry;
    return {
      files: [files].flat(),
      options,
      ...(minAge && { minAgeMs: parseDuration(minAge) }),
      ...(members && { members }),
      ...(archiveTo && { archiveTo }),
    };
  });
}
