import type { z } from 'zod';
import { GapfreeError } from './errors.js';
import { type Fields, jsonBytes } from './fields.js';
import { limits } from './limits.js';
import { type ParsedSpec, parseSpec } from './parse-spec.js';
import { withDefaults } from './pipeline-defaults.js';
import { assertDimensionsFirst, inLoad, type LoadTables } from './pipeline-order.js';
import { pipelineJsonSchema, pipelineSchema } from './pipeline-spec.js';
import { Variables } from './pipeline-vars.js';
import type { Spec } from './spec.js';
import { invalidSpec, type Subject } from './spec-errors.js';
import { assertStandardInputOnce } from './standard-input.js';
import { formatName, parseTableName } from './table-name.js';
import { grouped } from './text.js';

type Checked = z.output<typeof pipelineSchema>;

export interface ParsedLoad {
  /** With the pipeline's defaults and variables in it, as `gapfreeLoad` takes it. */
  spec: Spec;
  parsed: ParsedSpec;
}

export interface ParsedPipeline extends Omit<Checked, 'vars' | 'defaults' | 'loads'> {
  /** A bare list: its loads run one after another, each as if it were alone. */
  bare: boolean;
  loads: ParsedLoad[];
}

const pipelines: Subject = {
  noun: 'pipeline',
  jsonSchema: pipelineJsonSchema,
  remedy:
    'The smallest pipeline is {"loads": [{"source": "data/*.csv", "table": "articles"}]}. ' +
    'docs/pipelines.md lists every field.',
};

/** Throws `INVALID_SPEC`, naming the load and the field. */
export function parsePipeline(input: unknown): ParsedPipeline {
  const bare = Array.isArray(input);
  const { vars, ...written } = checked(bare ? { loads: input } : input);
  assertWithinLimits(written.loads.length, jsonBytes(input));
  const { defaults, loads, ...own } = vars ? checked(new Variables(vars).fill(written)) : written;

  let bytes = 0;
  const parsedLoads = loads.map((load, at) => {
    const spec = bare ? load : { ...withDefaults(load, defaults ?? {}), ...rehearsal(own) };
    bytes += jsonBytes(spec);
    assertWithinLimits(loads.length, bytes);
    return parseLoad(spec, at, loads.length);
  });
  const specs = parsedLoads.map(({ parsed }) => parsed);
  assertStandardInputOnce(specs);
  assertOwnIdempotencyKeys(specs);
  if (bare) return { ...own, bare, loads: parsedLoads };

  assertLikeTheFirst(specs, 'dryRun', 'Set dryRun beside loads, for the whole pipeline.');
  if (own.atomic) {
    assertLikeTheFirst(
      specs,
      'connection',
      'An atomic pipeline is one transaction in one database.',
    );
  }
  assertDimensionsFirst(specs.map((spec) => tablesOf(spec, asWritten)));
  return { ...own, dryRun: specs[0].dryRun, bare, loads: parsedLoads };
}

/** `nameOf` gives every spelling of a table the same name. */
export function tablesOf(spec: ParsedSpec, nameOf: (written: string) => string): LoadTables {
  return {
    connection: spec.connection.toLowerCase(),
    table: nameOf(spec.table),
    dimensions: [...new Set(spec.lookups?.map(({ dimension }) => nameOf(dimension)))],
  };
}

/** Only the warehouse knows the schema of a bare name, so the workflow checks the order again. */
export function asWritten(table: string): string {
  const { schema, name = table } = parseTableName(table) ?? {};
  return [...(schema ? [schema] : []), name].map(formatName).join('.');
}

function checked(input: unknown): Checked {
  const outcome = pipelineSchema.safeParse(input, { reportInput: true });
  if (!outcome.success) throw invalidSpec(outcome.error.issues, pipelines);
  return outcome.data;
}

function rehearsal({ dryRun }: Pick<Checked, 'dryRun'>): Fields {
  return dryRun ? { dryRun } : {};
}

function parseLoad(spec: Fields, at: number, length: number): ParsedLoad {
  try {
    return { spec: spec as Spec, parsed: parseSpec(spec) };
  } catch (error) {
    throw inLoad(error, at, length);
  }
}

function assertWithinLimits(loads: number, bytes: number): void {
  const refusal = (problem: string): GapfreeError =>
    new GapfreeError('INVALID_SPEC', problem, {
      remedy: 'Split it into several pipelines, which a parent workflow can run in turn.',
    });
  if (loads > limits.pipelineLoads) {
    throw refusal(`The pipeline has ${grouped(loads)} loads. The most is ${limits.pipelineLoads}.`);
  }
  if (bytes > limits.specBytes) {
    throw refusal(
      `With its defaults and variables, the pipeline takes more than ${grouped(limits.specBytes)} bytes.`,
    );
  }
}

function assertLikeTheFirst(
  specs: ParsedSpec[],
  field: 'dryRun' | 'connection',
  remedy: string,
): void {
  const plain = (spec: ParsedSpec): string => String(spec[field]).toLowerCase();
  const at = specs.findIndex((spec) => plain(spec) !== plain(specs[0]));
  if (at < 0) return;
  const problem = `Its ${field} differs from the first load's.`;
  throw inLoad(new GapfreeError('INVALID_SPEC', problem, { remedy }), at, specs.length);
}

function assertOwnIdempotencyKeys(specs: ParsedSpec[]): void {
  const claimed = new Set<string>();
  for (const [at, { connection, table, idempotencyKey }] of specs.entries()) {
    const claim = JSON.stringify([connection.toLowerCase(), asWritten(table), idempotencyKey]);
    if (idempotencyKey !== undefined && claimed.has(claim)) {
      const problem = 'An earlier load has this table and idempotencyKey.';
      const remedy = 'Those make one load. Give each an idempotencyKey of its own.';
      throw inLoad(new GapfreeError('INVALID_SPEC', problem, { remedy }), at, specs.length);
    }
    claimed.add(claim);
  }
}
