import { GapfreeError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import type { RecordBatch, SourceColumn } from '../core/records.js';
import { grouped } from '../core/text.js';
import {
  type ColumnFacts,
  combineFacts,
  Form,
  noFacts,
  readFacts,
  textFacts,
} from './column-facts.js';
import { perHeader, positionsOf } from './header.js';
import type { NamedColumn } from './names.js';

export interface Header {
  file: string;
  columns: NamedColumn[];
}

/** What some rows hold, as plain JSON. It does not depend on how they were partitioned. */
export interface Profile {
  /** The first file that has columns, if any has. */
  header: Header | null;
  /** For each column of `header`. */
  facts: ColumnFacts[];
  /** The first file with another set of columns. The load will fail, so `facts` say nothing. */
  stray: Header | null;
}

export interface Profiler {
  add(batch: RecordBatch, file: string): void;
  /** Lets a file without rows contribute its header. */
  addColumns(columns: readonly SourceColumn[], file: string): void;
  finish(): Profile;
}

export function createProfiler(): Profiler {
  const profile: Profile = { header: null, facts: [], stray: null };
  const positionsIn = perHeader((columns, file) => admit(profile, { file, columns }));

  function locate(columns: readonly SourceColumn[], file: string): number[] {
    if (columns.length > limits.columns) throw tooManyColumns(columns.length, file);
    return columns.length === 0 ? [] : positionsIn(columns, file);
  }

  return {
    add(batch, file) {
      locate(batch.columns, file).forEach((position, column) => {
        const known = profile.facts[column];
        if (known.forms === Form.text) return;
        profile.facts[column] = combineFacts(known, readFacts(batch, position));
      });
    },
    addColumns(columns, file) {
      locate(columns, file);
    },
    finish: () => profile,
  };
}

/** Takes the profiles in source order. */
export function mergeProfiles(profiles: readonly Profile[]): Profile {
  const merged: Profile = { header: null, facts: [], stray: null };
  for (const { header, facts, stray } of profiles) {
    if (!header) continue;
    admit(merged, header).forEach((position, column) => {
      merged.facts[column] = combineFacts(merged.facts[column], facts[position]);
    });
    if (stray) admit(merged, stray);
  }
  return merged;
}

/** Notes a header, and returns where it has each of the profile's columns: nowhere, for a stray. */
function admit(profile: Profile, header: Header): number[] {
  if (!profile.header) {
    profile.header = header;
    profile.facts = header.columns.map(() => noFacts);
  }
  const ids = profile.header.columns.map(({ id }) => id);
  const positions = positionsOf(ids, header.columns);
  if (!positions) {
    profile.stray ??= header;
    profile.facts.fill(textFacts);
  }
  return positions ?? [];
}

function tooManyColumns(count: number, file: string): GapfreeError {
  return new GapfreeError(
    'LIMIT_EXCEEDED',
    `The file has ${grouped(count)} columns, and a load takes at most ${grouped(limits.columns)}.`,
    { where: { file }, remedy: 'Split its columns over several files and tables.' },
  );
}
