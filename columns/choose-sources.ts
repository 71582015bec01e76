import type { ColumnSpec } from '../core/columns-spec.js';
import { limits } from '../core/limits.js';
import { rejectColumns } from '../core/rejects.js';
import { quoted } from '../core/text.js';
import type { Warning } from '../core/warnings.js';
import { warning } from '../core/warnings.js';
import { type ColumnRules, columnFinder, readingEntries } from './column-rules.js';
import { combineTraits } from './column-traits.js';
import { groupBy } from './group-by.js';
import * as mismatch from './mismatch.js';
import { likenessOf, nameColumns } from './names.js';
import { addStyles, type Profile, type ProfiledColumn } from './profile.js';

export interface LoadColumn extends ProfiledColumn {
  /** Its id in the files whose records name their fields, where a load has both kinds. */
  alias?: string;
  /** What a table remembers it by: its spelling, or its name where that does not tell it apart. */
  label: string;
}

/** A source column that is to be loaded, under the name by which it looks for its target. */
export interface Wanted extends LoadColumn {
  sourceName: string;
  own: Omit<ColumnSpec, 'from'>;
  /** The spec names it, so it may not be ignored. */
  named: boolean;
  /** A `from` gives it another name. */
  mapped?: boolean;
}

/** The profile's columns, with names that are distinct across all of its files. */
export function columnsOfLoad(profile: Profile): LoadColumn[] {
  const seen = new Set<string>();
  return distinctColumns(profile).map((column) => {
    const spelling = column.spelling.trim();
    const tells = spelling && !seen.has(spelling) && spelling.length <= limits.excerptLength;
    seen.add(spelling);
    return { ...column, label: tells ? spelling : column.name };
  });
}

function distinctColumns({ columns }: Profile): Omit<LoadColumn, 'label'>[] {
  const fixed = columns.filter((c) => !c.optional).map((column) => ({ ...column }));
  const unpaired = groupBy(fixed, ({ spelling }) => likenessOf(spelling));
  const loose = columns.filter((column) => {
    if (!column.optional) return false;
    const twin = unpaired.get(likenessOf(column.spelling))?.shift();
    if (!twin) return true;
    Object.assign(twin, { alias: column.id, traits: combineTraits(twin.traits, column.traits) });
    addStyles(twin, column.byStyle);
    return false;
  });
  const all = [...fixed, ...loose];
  const distinct = new Set(all.map(({ name }) => name)).size === all.length;
  if (distinct && loose.length === 0) return all;
  const renamed = nameColumns(all.map(({ spelling }) => spelling));
  return all.map((column, at) => ({
    ...column,
    name: renamed[at].name,
    warning: renamed[at].warning,
  }));
}

/** Applies `exclude`, and the `from` of `columns`. */
export function chooseSources(
  columns: readonly LoadColumn[],
  rules: ColumnRules,
  warn: (warning: Warning) => void,
): Wanted[] {
  const find = columnFinder(columns);
  const excluded = new Set(columns.filter(({ spelling }) => rejectColumns.includes(spelling)));
  for (const name of rules.exclude ?? []) {
    const column = find(name);
    if (column) excluded.add(column);
    else
      warn(
        warning(
          'OPTION_IGNORED',
          `exclude names ${quoted(name)}, but the source has no such column.`,
          { column: name },
        ),
      );
  }

  const entries = readingEntries(rules).map(({ target, from, ...own }) => {
    const column = find(from);
    if (!column) throw mismatch.noSuchSource(`columns.${target}`, from, columns);
    const renamed = from !== target && {
      spelling: target,
      name: target,
      warning: undefined,
      mapped: true,
    };
    return { column, wanted: { ...column, ...renamed, own, sourceName: column.name, named: true } };
  });
  return columns.flatMap((column) => {
    const listed = entries.filter((entry) => entry.column === column).map(({ wanted }) => wanted);
    return listed.length > 0 || excluded.has(column)
      ? listed
      : [{ ...column, own: {}, sourceName: column.name, named: false }];
  });
}
