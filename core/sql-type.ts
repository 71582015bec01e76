/** The types that a spec may name, by each of their spellings, as `format_type` prints them. */
const spellings: Record<string, string[]> = {
  text: [],
  'character varying(n)': ['varchar'],
  'character(n)': ['char'],
  smallint: ['int2'],
  integer: ['int', 'int4'],
  bigint: ['int8'],
  'numeric(n)': ['decimal'],
  money: [],
  real: ['float4'],
  'double precision': ['float8', 'float'],
  boolean: ['bool'],
  date: [],
  'time(n) without time zone': ['time'],
  'time(n) with time zone': ['timetz'],
  'timestamp(n) without time zone': ['timestamp'],
  'timestamp(n) with time zone': ['timestamptz'],
  interval: [],
  uuid: [],
  json: [],
  jsonb: [],
  bytea: [],
  inet: [],
  cidr: [],
};

/** Our own SQL for the type that a user named, or undefined. None of their text is passed on. */
export function canonicalType(given: string): string | undefined {
  if (!given.endsWith('[]')) return scalarType(given);
  const element = scalarType(given.slice(0, -2));
  return element && `${element}[]`;
}

function scalarType(given: string): string | undefined {
  const modifiers = /\( ?(\d{1,8}) ?(?:, ?(\d{1,4}) ?)?\)/;
  const spaced = given.toLowerCase().replace(/\s+/g, ' ');
  const [, size, scale] = modifiers.exec(spaced) ?? [];
  const name = spaced.replace(modifiers, ' ').replace(/ +/g, ' ').trim();
  const type = Object.keys(spellings).find(
    (type) => type.replace('(n)', '') === name || spellings[type].includes(name),
  );
  if (!type) return undefined;
  if (size === undefined) return type.replace('(n)', type === 'character(n)' ? '(1)' : '');

  const n = Number(size);
  if (type === 'numeric(n)') {
    const places = Number(scale ?? 0);
    return n >= 1 && n <= 1000 && places <= n ? `numeric(${n},${places})` : undefined;
  }
  const fits = type.startsWith('time') ? n <= 6 : n >= 1 && n <= 10_485_760;
  const takesOne = type.includes('(n)') && scale === undefined;
  return takesOne && fits ? type.replace('(n)', `(${n})`) : undefined;
}
