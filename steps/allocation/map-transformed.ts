import { columnsOfLoad, type Wanted } from '../../columns/choose-sources.js';
import { type Mapping, type MappingInput, mapColumns } from '../../columns/mapping.js';
import { foldName } from '../../columns/names.js';
import { offerOf } from '../../columns/offer.js';
import { createProfiler } from '../../columns/profile.js';
import { isGiven } from '../../core/columns-spec.js';
import type { Transform } from '../../core/transform.js';
import type { TransformShape } from '../load/current-load.js';
import { passedId } from '../read/transform/passed-fields.js';
import { declared } from '../read/transform/registry.js';

/**
 * The spec's column rules and its `where` shape the transform's input. Its output, the origins and
 * the columns that pass by it fill the table.
 */
export function mapTransformed(
  load: MappingInput,
  name: string,
  transform: Transform,
): { mapping: Mapping; transform: TransformShape } {
  const [input, columns] = [declared(transform.input), declared(transform.columns)];
  const entries = Object.entries(load.rules?.columns ?? {});
  const origins = Object.fromEntries(entries.filter(([, entry]) => 'origin' in entry));
  const read = Object.fromEntries(entries.filter(([, entry]) => !('origin' in entry)));
  for (const [column, type] of input) read[column] = { ...read[column], type };

  const ofInput = { ...load, rules: { ...load.rules, columns: read } };
  const reading = mapColumns({
    profile: load.profile,
    paths: load.paths,
    table: null,
    forTransform: true,
    tableName: load.tableName,
    keyColumn: '',
    rules: ofInput.rules,
    sources: load.sources,
    feed: { columns: [], habits: load.feed?.habits ?? [] },
    stated: load.stated,
  });
  if (reading.columns.length === 0) {
    return { mapping: reading, transform: { reading, input, columns } };
  }

  const profiler = createProfiler();
  profiler.addColumns(
    columns.map(([name, type]) => ({ name, type })),
    `The transform ${name}`,
  );
  const profile = profiler.finish();
  const made = columnsOfLoad(profile).map(
    (column): Wanted => ({ ...column, own: {}, sourceName: column.name, named: false }),
  );
  // A type in `input` says how the transform reads a column, and not that the table's must change.
  const { chosen: source } = offerOf(load.table ? load : ofInput, () => {});
  const { chosen, passed } = withPassed(source, made, transform.passThrough);
  const output = mapColumns({
    ...load,
    ...(passed.length > 0 ? { offer: { available: chosen, chosen } } : { profile, sources: [] }),
    rules: {
      columns: origins,
      newColumns: load.rules?.newColumns,
      missingColumns: load.rules?.missingColumns,
    },
  });
  const mapping = {
    ...output,
    // A declared type is only a promise, so every value is checked.
    columns: output.columns.map((c) => (c.sources.length > 0 ? { ...c, clean: false } : c)),
    warnings: [...reading.warnings, ...output.warnings],
    lessons: { columns: output.lessons?.columns ?? [], habits: reading.lessons?.habits ?? [] },
  };
  return { mapping, transform: { reading, input, columns, ...(passed.length > 0 && { passed }) } };
}

/** Given columns always pass. With `passThrough` all do, and a declared one takes its namesake's place. */
function withPassed(
  source: Wanted[],
  made: Wanted[],
  passThrough = false,
): { chosen: Wanted[]; passed: string[] } {
  const byFold = new Map(made.map((column) => [foldName(column.name), column]));
  const passed: string[] = [];
  const kept = source.flatMap((column): Wanted | [] => {
    const namesake = byFold.get(foldName(column.name));
    if (namesake || !(passThrough || isGiven(column.own))) return namesake ?? [];
    passed.push(column.name);
    return { ...column, id: passedId(column.name), alias: undefined };
  });
  const inOrder = passThrough ? [...kept, ...made] : [...made, ...kept];
  return { chosen: [...new Set(inOrder)], passed };
}
