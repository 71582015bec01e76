import { GapfreeError } from './errors.js';

/** The tables that a load concerns. Equal names mean one table, within a connection. */
export interface LoadTables {
  connection: string;
  table: string;
  /** Those in which it looks keys up. */
  dimensions: string[];
}

/** The places of the earlier loads that fill this one's table, or a dimension of it. */
export function buildsOn(loads: readonly LoadTables[], at: number): number[] {
  const { connection, table, dimensions } = loads[at];
  const needed = new Set([table, ...dimensions]);
  return [...loads.slice(0, at).keys()].filter(
    (earlier) => loads[earlier].connection === connection && needed.has(loads[earlier].table),
  );
}

/** Facts that are published before their dimension would get last night's keys, or none. */
export function assertDimensionsFirst(loads: readonly LoadTables[]): void {
  for (const [at, { connection, table, dimensions }] of loads.entries()) {
    for (const dimension of dimensions) {
      const first = loads.findIndex(
        (load) => load.connection === connection && load.table === dimension,
      );
      if (first <= at) continue;
      throw new GapfreeError(
        'INVALID_SPEC',
        `The pipeline is not valid: load ${at + 1}, into ${table}, looks keys up in ${dimension}, ` +
          `which only load ${first + 1} fills.`,
        {
          outcome: noneWasRun,
          remedy: `Loads are published in the listed order. List ${dimension} before ${table}.`,
        },
      );
    }
  }
}

export const noneWasRun = 'None of the pipeline was run.';

/** Says which load a fault is in, when it was found before any of them ran. */
export function inLoad(error: unknown, at: number, length: number): unknown {
  if (!(error instanceof GapfreeError)) return error;
  return new GapfreeError(error.code, `Load ${at + 1} of ${length}: ${error.problem}`, {
    ...error.parts,
    outcome: noneWasRun,
  });
}
