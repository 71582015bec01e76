import { type Mapping, type MappingInput, mapColumns } from '../../columns/mapping.js';
import { createProfiler } from '../../columns/profile.js';
import type { Transform } from '../../core/transform.js';
import type { TransformShape } from '../load/current-load.js';
import { declared } from '../read/transform/registry.js';

/** The spec's column rules shape the transform's input. Its output and the origins fill the table. */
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

  const reading = mapColumns({
    profile: load.profile,
    table: null,
    tableName: load.tableName,
    keyColumn: '',
    rules: { ...load.rules, columns: read },
    sources: load.sources,
    feed: { columns: [], habits: load.feed?.habits ?? [] },
    stated: load.stated,
  });
  const shape = { reading, input, columns };
  if (reading.columns.length === 0) return { mapping: reading, transform: shape };

  const profiler = createProfiler();
  profiler.addColumns(
    columns.map(([name, type]) => ({ name, type })),
    `The transform ${name}`,
  );
  const output = mapColumns({
    ...load,
    profile: profiler.finish(),
    rules: {
      columns: origins,
      newColumns: load.rules?.newColumns,
      missingColumns: load.rules?.missingColumns,
    },
    sources: [],
  });
  const mapping = {
    ...output,
    // A declared type is only a promise, so every value is checked.
    columns: output.columns.map((c) => (c.sources.length > 0 ? { ...c, clean: false } : c)),
    warnings: [...reading.warnings, ...output.warnings],
    lessons: { columns: output.lessons?.columns ?? [], habits: reading.lessons?.habits ?? [] },
  };
  return { mapping, transform: shape };
}
