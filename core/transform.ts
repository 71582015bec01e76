type Awaitable<T> = T | Promise<T>;

/** SQL types by column name, such as `{ age: 'integer', price: 'numeric(10,2)' }`. */
export type ColumnTypes = Record<string, string>;

/** Where a row keeps its source record. Spreading the row copies it. */
export const sourceOfRow: unique symbol = Symbol.for('gapfree.source');

export interface Sourced {
  readonly [sourceOfRow]: unknown;
}

type Numbers = 'smallint' | 'int2' | 'integer' | 'int' | 'int4';
type Floats = 'real' | 'float4' | 'double precision' | 'float8' | 'float';

type InputValue<Type extends string> =
  Lowercase<Type> extends Numbers | Floats
    ? number
    : Lowercase<Type> extends 'bigint' | 'int8'
      ? bigint
      : Lowercase<Type> extends 'boolean' | 'bool'
        ? boolean
        : string;

/** A column that `input` does not declare is text, whatever the load infers for it. */
export type InputRow<Input extends ColumnTypes = Record<never, string>> = Sourced &
  Record<string, string | null> & { [Name in keyof Input]: InputValue<Input[Name]> | null };

/** An object is a `Date`, bytes, or stored as JSON. */
export type OutputValue = string | number | bigint | boolean | object | null;

export type OutputRow<Columns extends ColumnTypes> = { [Name in keyof Columns]: OutputValue };

/** TypeScript forgets the undeclared columns of a row that is spread. */
type Spread<Columns extends ColumnTypes> = Partial<OutputRow<Columns>> & Sourced;
type Made<Columns extends ColumnTypes> = OutputRow<Columns> | Spread<Columns>;

export interface PartitionContext {
  loadId: string;
  /** From 0. */
  partition: number;
  dryRun: boolean;
  /** Aborts when the partition's rows are no longer wanted. */
  signal: AbortSignal;
}

export interface TransformContext<State, Options> extends PartitionContext {
  /** What `setUp` returned. */
  state: State;
  options: Options;
  /** The path of the file that a row came from. */
  fileOf(row: Sourced): string;
  /** Marks `values` as made from `row`. */
  from<Values extends object>(row: Sourced, values: Values): Values & Sourced;
  /** Sets the source record aside as a bad row, which counts against `maxRejects`. */
  reject(row: Sourced, reason: string): null;
  /** Fails the load, and names this row rather than the latest that was read. */
  fail(row: Sourced, error: unknown): never;
}

/** Give it either `row` or `rows`. */
export interface Transform<
  Columns extends ColumnTypes = ColumnTypes,
  Input extends ColumnTypes = Record<never, string>,
  State = unknown,
  Options = Record<string, unknown>,
> {
  /** Source columns that must exist, and the types to read them as. */
  input?: Input;
  /** The columns of the rows that it makes. */
  columns: Columns;
  /** Keeps the source columns that `columns` does not declare. */
  passThrough?: boolean;
  setUp?(options: Options, context: PartitionContext): Awaitable<State>;
  /** Follows every `setUp` that succeeded, also after a failure or a cancellation. */
  tearDown?(state: State): unknown;
  /** Makes one row, several, or with `null` none. */
  row?(
    row: InputRow<Input>,
    context: TransformContext<State, Options>,
  ): Awaitable<Made<Columns> | Made<Columns>[] | null>;
  /** Makes a partition's rows, each by spreading a source row or with `from`. */
  rows?(
    rows: AsyncIterable<InputRow<Input>>,
    context: TransformContext<State, Options>,
  ): AsyncIterable<Spread<Columns>>;
}

/** Returns its argument, whose functions get their types from `input`, `columns` and `setUp`. */
export function defineTransform<
  const Columns extends ColumnTypes,
  const Input extends ColumnTypes = Record<never, string>,
  State = undefined,
  Options = Record<string, unknown>,
>(transform: Transform<Columns, Input, State, Options>): Transform<Columns, Input, State, Options> {
  return transform;
}

/** Transforms of any types, by name. */
export type Transforms = Record<string, { columns: ColumnTypes }>;
