import { fieldsOf } from './fields.js';
import { limits } from './limits.js';
import { defaultConnection } from './names.js';
import { Variables } from './pipeline-vars.js';
import { excerpt } from './text.js';

export interface IntendedLoad {
  connection: string;
  table: string | undefined;
  dryRun: boolean;
}

/** The tables that a pipeline meant to fill, each once, as far as an invalid one tells. */
export function intendedLoads(input: unknown): IntendedLoad[] {
  const pipeline = Array.isArray(input) ? { loads: input } : fieldsOf(input);
  const fill = fillerOf(pipeline.vars);
  const loads = [pipeline.loads].flat().slice(0, limits.pipelineLoads);
  const intended = loads.flatMap((load): IntendedLoad[] => {
    const spec = { ...fieldsOf(pipeline.defaults), ...fieldsOf(load) };
    const [connection, table] = [spec.connection ?? defaultConnection, spec.table].map(fill);
    const dryRun = pipeline.dryRun === true || spec.dryRun === true;
    return connection ? [{ connection, table: table && excerpt(table), dryRun }] : [];
  });
  return [...new Map(intended.map((load) => [JSON.stringify(load), load])).values()];
}

/** Gives nothing for what is no text, or has a variable that cannot be filled in. */
function fillerOf(vars: unknown): (value: unknown) => string | undefined {
  const variables = unlessInvalid(() => new Variables(fieldsOf(vars) as Record<string, string>));
  return (value) => {
    if (typeof value !== 'string') return undefined;
    if (!vars) return value;
    return unlessInvalid(() => (variables ?? new Variables({})).fill(value) as string);
  };
}

function unlessInvalid<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
