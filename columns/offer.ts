import type { ValueOptions } from '../core/value-options.js';
import type { Warning } from '../core/warnings.js';
import { chooseSources, columnsOfLoad, type LoadColumn, type Wanted } from './choose-sources.js';
import { type ColumnRules, findColumn } from './column-rules.js';
import { givenColumns, type LoadPath } from './given/given-columns.js';
import * as mismatch from './mismatch.js';
import type { Need } from './needs.js';
import type { Sourced } from './place-columns.js';
import type { Profile } from './profile.js';

/** The columns that a load has for its table. */
export interface Offer {
  /** All that the spec may name, also those that it leaves out. */
  available: (LoadColumn & Partial<Pick<Wanted, 'own'>>)[];
  chosen: Wanted[];
}

export interface Offering {
  profile: Profile;
  rules?: ColumnRules;
  /** The value options of each entry of the spec's source. */
  sources?: readonly ValueOptions[];
  /** What `fromPath` reads. */
  paths?: readonly LoadPath[];
}

/** The source's columns as the spec's rules shape them, and then those that the spec gives. */
export function offerOf(
  { profile, rules = {}, sources = [], paths = [] }: Offering,
  warn: (warning: Warning) => void,
): Offer {
  const own = columnsOfLoad(profile);
  const given = givenColumns(rules, paths, sources);
  // A name that both have excludes the source's column, to make way for the given one.
  const leftOut = new Map(
    rules.exclude?.map((name) => [name, !findColumn(name, own) && findColumn(name, given)]),
  );
  const exclude = rules.exclude?.filter((name) => !leftOut.get(name));
  const kept = given.filter((column) => ![...leftOut.values()].includes(column));
  return {
    available: [...given, ...own],
    chosen: [...chooseSources(own, { ...rules, exclude }, warn), ...kept],
  };
}

/** Finds the column that each need names. */
export function sourceNeeds(needs: readonly Need[], { available, chosen }: Offer): Sourced[] {
  const named = chosen.filter((column) => column.named);
  return needs.flatMap((need): Sourced | [] => {
    const source: Offer['available'][number] | undefined =
      findColumn(need.from, named) ?? findColumn(need.from, available);
    if (!source && need.mayBeAbsent) return [];
    if (!source) throw mismatch.noSuchSource(need.field, need.from, available);
    const own = chosen.find(({ id }) => id === source.id)?.own ?? source.own ?? {};
    return { ...need, source: { ...source, own, sourceName: source.name, named: true } };
  });
}
