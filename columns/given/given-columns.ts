import { type ColumnSpec, isGiven } from '../../core/columns-spec.js';
import type { ValueOptions } from '../../core/value-options.js';
import type { Wanted } from '../choose-sources.js';
import type { ColumnRules } from '../column-rules.js';
import {
  type ColumnTraits,
  combineTraits,
  Form,
  momentForms,
  noTraits,
  textTraits,
} from '../column-traits.js';
import { TraitReader } from '../trait-reader.js';
import { type GivenColumn, GivenValues } from './given-values.js';

/** A path that rows of a load come from, and the entry of the spec's source that leads to it. */
export interface LoadPath {
  path: string;
  source: number;
}

export function givenEntries({ columns = {} }: ColumnRules): GivenColumn[] {
  return Object.entries(columns).flatMap(([name, own]) =>
    'origin' in own || !isGiven(own) ? [] : { id: `given:${name}`, name, own },
  );
}

/** The given columns, profiled as a source's are. Throws for a path that a template does not fit. */
export function givenColumns(
  rules: ColumnRules,
  paths: readonly LoadPath[],
  sources: readonly ValueOptions[],
): Wanted[] {
  return givenEntries(rules).map((column) => {
    const { id, name, own } = column;
    const values = new GivenValues([column]);
    const readers = sources.map((options) => new TraitReader({ ...options, ...own }));
    const traits = (own.fromPath ? paths : paths.slice(0, 1))
      .map(({ path, source }) => {
        readers[source].add(values.alone(path), 0);
        return readers[source].take();
      })
      .reduce(combineTraits, noTraits);
    return {
      id,
      name,
      spelling: name,
      label: name,
      sourceName: name,
      file: paths[0]?.path ?? '',
      traits: isMeantAsText(own, traits) ? textTraits : traits,
      types: [],
      own,
      named: false,
      mapped: true,
    };
  });
}

/** Someone who quotes `"5"` needs no warning that it might have been a number. */
function isMeantAsText({ value, format }: ColumnSpec, { forms }: ColumnTraits): boolean {
  return typeof value === 'string' && !format && !(forms & (momentForms | Form.uuid));
}
