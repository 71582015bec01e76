import { GapfreeError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import type { RecordBatch, SourceColumn } from '../core/records.js';
import { grouped } from '../core/text.js';
import type { ValueOptions } from '../core/value-options.js';
import { type ColumnRules, optionsOfHeader } from './column-rules.js';
import {
  type ColumnTraits,
  combineTraits,
  Form,
  givenUp,
  isGivenUp,
  noTraits,
} from './column-traits.js';
import { cuesOf } from './cues.js';
import { perHeader } from './header.js';
import type { NamedColumn } from './names.js';
import { holdsNested, TraitReader } from './trait-reader.js';

export interface ProfiledColumn extends NamedColumn {
  /** The first file that has it. */
  file: string;
  /** The first file whose header lacks it. */
  lackedBy?: string;
  /** Of the values in files that give it no type. */
  traits: ColumnTraits;
  /** The same, apart for each style of file. A column that is given up needs none. */
  byStyle?: Record<string, ColumnTraits>;
  /** The types that the other files give it. */
  types: string[];
  /** See `cuesOf`. */
  cues?: number;
}

/** What some rows hold, as plain JSON. It does not depend on how they were partitioned. */
export interface Profile {
  /** The columns of all the files, in the order in which they first appear. */
  columns: ProfiledColumn[];
  /** The first file with a header. Formats whose records each name their fields have none. */
  firstHeader?: string;
}

export interface Profiler {
  /** `source` is the entry of the spec that named the file. */
  add(batch: RecordBatch, file: string, source?: number): void;
  /** Ends a file, whose style is known by now. One without rows contributes its header. */
  addColumns(columns: readonly SourceColumn[], file: string, source?: number, style?: string): void;
  finish(): Profile;
}

/** A wide file's batches have so few rows that combining traits for each would cost more than reading. */
const rowsAtOnce = 2000;

/** `sources` has the value options of each entry of the spec. */
export function createProfiler(rules: ColumnRules = {}, sources: ValueOptions[] = []): Profiler {
  const profile: Profile = { columns: [] };
  /** Of the file that is being read. */
  const latest = new Map<ProfiledColumn, ColumnTraits>();
  /** What the readers hold, and the columns' traits do not yet. */
  const unsettled = { readers: new Map<ProfiledColumn, TraitReader>(), rows: 0, file: '' };

  function settle(): void {
    for (const [column, reader] of unsettled.readers) {
      const traits = reader.take();
      const earlier = latest.get(column);
      latest.set(column, earlier ? combineTraits(earlier, traits) : traits);
      column.traits = combineTraits(column.traits, traits);
    }
    unsettled.readers.clear();
    unsettled.rows = 0;
  }

  const locate = perHeader((header, file, source) => {
    settle();
    const columns = header.map(({ declared, ...column }) => ({
      ...column,
      file,
      traits: noTraits,
      types: declared ? [declared] : [],
    }));
    const isHeader = header.some((column) => !column.optional);
    const merged = absorb(profile, { columns, firstHeader: isHeader ? file : undefined });
    const options = optionsOfHeader(header, rules, sources[source]);
    return merged.map((column, position) => ({
      column,
      reader: new TraitReader(options[position]),
    }));
  });

  return {
    add(batch, file, source = 0) {
      if (unsettled.rows >= rowsAtOnce || unsettled.file !== file) settle();
      unsettled.file = file;
      unsettled.rows += batch.rows;
      locate(batch.columns, file, source).forEach(({ column, reader }, position) => {
        const isTyped = batch.columns[position].type;
        if (!isTyped && !isGivenUp(column.traits)) {
          reader.add(batch, position);
          unsettled.readers.set(column, reader);
        } else if (!isTyped && column.optional && holdsNested(batch, position)) {
          column.traits = givenUp(Form.json);
        }
        column.cues = cuesOf(column, batch, position, reader.sawIrregular);
      });
    },
    addColumns(columns, file, source = 0, style) {
      settle();
      locate(columns, file, source);
      if (style !== undefined) {
        for (const [column, traits] of latest) addStyles(column, { [style]: traits });
      }
      latest.clear();
    },
    finish() {
      settle();
      return profile;
    },
  };
}

/** Takes the profiles in source order. */
export function mergeProfiles(profiles: readonly Profile[]): Profile {
  const merged: Profile = { columns: [] };
  for (const profile of profiles) absorb(merged, profile);
  return merged;
}

/** Adds what came later to a profile. Returns the profile's own column for each of `later`'s. */
function absorb(profile: Profile, later: Profile): ProfiledColumn[] {
  const unmet = new Map(profile.columns.map((column) => [column.id, column]));
  const merged = later.columns.map((column) => {
    const known = unmet.get(column.id);
    unmet.delete(column.id);
    if (known) {
      known.traits = combineTraits(known.traits, column.traits);
      addStyles(known, column.byStyle);
      known.types = [...new Set([...known.types, ...column.types])];
      known.lackedBy ??= column.lackedBy;
      if (column.cues) known.cues = (known.cues ?? 0) | column.cues;
      return known;
    }
    const added = { ...column, lackedBy: profile.firstHeader ?? column.lackedBy };
    if (profile.columns.push(added) > limits.columns) throw tooManyColumns(column.file);
    return added;
  });
  for (const column of unmet.values()) column.lackedBy ??= later.firstHeader;
  profile.firstHeader ??= later.firstHeader;
  return merged;
}

/** Call once the column's `traits` hold these values too. */
export function addStyles(column: ProfiledColumn, added: ProfiledColumn['byStyle'] = {}): void {
  if (isGivenUp(column.traits)) column.byStyle &&= undefined;
  else {
    for (const [style, traits] of Object.entries(added)) {
      const known = column.byStyle?.[style];
      column.byStyle = {
        ...column.byStyle,
        [style]: known ? combineTraits(known, traits) : traits,
      };
    }
  }
}

function tooManyColumns(file: string): GapfreeError {
  return new GapfreeError(
    'LIMIT_EXCEEDED',
    `With this file, the load has more than ${grouped(limits.columns)} columns, which is the limit.`,
    { where: { file }, remedy: 'Split its columns over several files and tables.' },
  );
}
