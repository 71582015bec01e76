import { InvalidArgumentError, Option } from 'commander';
import { withValue } from './merge-flags.js';

type Fields = Record<string, unknown>;

/** The flags for columns that no file has, and for the rows to keep. */
export function columnFlags(): Option[] {
  return [
    new Option(
      '--value <column=value>',
      'fill a column with a constant; repeat for more',
    ).argParser((given, earlier: Fields = {}) => {
      const [column, text] = pairOf(given, 'channel=web');
      return { ...earlier, [column]: { value: typed(text) } };
    }),
    new Option(
      '--from-path <column=template>',
      'fill a column with a part of the path, as day=sales_{}.csv; repeat for more',
    ).argParser((given, earlier: Fields = {}) => {
      const [column, fromPath] = pairOf(given, 'day=sales_{}.csv');
      return { ...earlier, [column]: { fromPath } };
    }),
    new Option(
      '--where <column=value>',
      'load only such rows; repeat for more values or columns',
    ).argParser(withValue),
  ];
}

/** Lays those flags over the spec. A column keeps its `type` and `format`, and other tests stay. */
export function withColumnFlags(spec: Fields, flags: Fields, base: Fields): Fields {
  const given = Object.entries({ ...(flags.value as Fields), ...(flags.fromPath as Fields) });
  const { value: _value, fromPath: _fromPath, ...rest } = spec;
  const columns = (base.columns ?? {}) as Record<string, Fields | undefined>;
  const changed = given.map(([name, entry]) => {
    const { from: _a, origin: _b, value: _c, fromPath: _d, ...kept } = columns[name] ?? {};
    return [name, { ...kept, ...(entry as Fields) }];
  });
  return {
    ...(given.length > 0 ? rest : spec),
    ...(given.length > 0 && { columns: { ...columns, ...Object.fromEntries(changed) } }),
    ...(flags.where !== undefined && { where: { ...(base.where as Fields), ...flags.where } }),
  };
}

export function pairOf(given: string, example: string): [string, string] {
  const [, column, text] = /^([^=]+)=(.*)$/s.exec(given) ?? [];
  if (column === undefined) throw new InvalidArgumentError(`It must be like ${example}.`);
  return [column, text];
}

/** A number or a boolean, where that would be written the same way. */
function typed(text: string): string | number | boolean {
  if (text === 'true' || text === 'false') return text === 'true';
  return /^-?[\d.]{1,15}$/.test(text) && String(Number(text)) === text ? Number(text) : text;
}
