import { isDeepStrictEqual } from 'node:util';
import { flawsSql, noFlaws } from '../../support/dimension-model.js';
import type { Evidence, Findings, PlannedLoad, Query, Result } from './kind.js';

const roles = ['customers', 'products', 'sales'] as const;
type ByTable<T> = Record<(typeof roles)[number], T>;

/** The names of the tables. */
export type Star = ByTable<string>;

export interface Night extends PlannedLoad {
  /** Each of its facts carries this name. */
  file: string;
  rows: ByTable<string[][]>;
}

/** The star between two nights: each table as text, and its highest key. */
interface State {
  text: ByTable<string>;
  keys: ByTable<number>;
}

/** All three tables in one statement, the facts joined to both dimensions. */
export function readSql({ customers, products, sales }: Star): string {
  const text = (columns: string, from: string): string =>
    `(select coalesce(string_agg(concat_ws(',', t.id, ${columns}), ';' order by t.id), '') from ${from})`;
  const joined = `${sales} t left join ${customers} c on c.id = t.customer
    left join ${products} p on p.id = t.product`;
  return `select ${text(`code, coalesce(town, ''), is_current::text`, `${customers} t`)} as customers,
    ${text('code, colour', `${products} t`)} as products,
    ${text('t.file, c.id, c.code, p.id, p.code', joined)} as sales`;
}

/** The star before the first night and after each, one row at a time. Keys count up from 1. */
function replay(nights: Night[]): State[] {
  const customers: { code: string; town: string; current: boolean }[] = [];
  const products: { code: string; colour: string }[] = [];
  const sales: unknown[][] = [];
  const keyIn = (table: { code: string }[], code: string): number =>
    table.findLastIndex((row) => row.code === code) + 1;
  const text = (rows: object[]): string =>
    rows.map((row, at) => [at + 1, ...Object.values(row)]).join(';');
  const state = (): State => ({
    text: { customers: text(customers), products: text(products), sales: text(sales) },
    keys: { customers: customers.length, products: products.length, sales: sales.length },
  });

  const states = [state()];
  for (const { rows } of nights) {
    for (const [code, town] of rows.customers) {
      const known = customers[keyIn(customers, code) - 1];
      if (known?.town === '') known.town = town;
      if (known?.town === town) continue;
      if (known) known.current = false;
      customers.push({ code, town, current: true });
    }
    for (const [code, colour] of rows.products) {
      products[(keyIn(products, code) || products.length + 1) - 1] = { code, colour };
    }
    for (const [buyer, item, file] of rows.sales) {
      const customer =
        keyIn(customers, buyer) || customers.push({ code: buyer, town: '', current: true });
      sales.push([file, customer, buyer, keyIn(products, item), item]);
    }
    states.push(state());
  }
  return states;
}

/** The facts say which nights were published, and in what order. All else must follow from that. */
export async function auditNights(query: Query, evidence: Evidence, star: Star): Promise<Findings> {
  const [{ tables }] = await query(
    'select count(to_regclass(name))::text as tables from unnest($1::text[]) name',
    [Object.values(star)],
  );
  const ending = (violations: string[], rows = 0): Findings => ({ violations, rows, holes: 0 });
  if (tables === '0') return ending(evidence.published.map(({ load }) => lost(load as Night)));
  if (tables !== '3') return ending([`only ${tables} of the star's tables exist`]);

  const files = await query(`select file from ${star.sales} group by file order by min(id)`);
  const possible = [...evidence.published.map(({ load }) => load), ...evidence.inDoubt] as Night[];
  const nights = files.map(({ file }) => possible.find((night) => night.file === file));
  const denied = files.filter((_, at) => !nights[at]);
  if (denied.length > 0)
    return ending(denied.map(({ file }) => `${file} is published, but its pipeline failed`));

  const states = replay(nights);
  const violations: string[] = [];
  const [[actual], [flaws]] = [
    await query(readSql(star)),
    await query(flawsSql(star.customers, 'id')),
  ];
  const { text, keys } = states.at(-1);
  for (const role of roles.filter((role) => actual[role] !== text[role])) {
    violations.push(`${role} is ${actual[role]}, not ${text[role]}`);
  }
  if (!isDeepStrictEqual(flaws, noFlaws)) violations.push(`unsound: ${JSON.stringify(flaws)}`);
  for (const read of evidence.reads) {
    if (states.some((state) => isDeepStrictEqual(state.text, read))) continue;
    const seen = roles.map((role) => states.findIndex(({ text }) => text[role] === read[role]));
    violations.push(`a reader saw a mix: ${roles} as after nights ${seen}`);
  }

  const claimed = new Set<string>();
  for (const { load, result } of evidence.published) {
    const night = load as Night;
    const at = nights.findIndex(({ file }) => file === night.file);
    if (at < 0) violations.push(lost(night));
    // It found its facts loaded, by its twin or by its own run before a reset.
    if (at < 0 || result.files.loaded === 0) continue;
    if (claimed.has(night.file)) violations.push(`two pipelines say they loaded ${night.file}`);
    claimed.add(night.file);
    violations.push(...misreports(night, result.loads, star, states.slice(at, at + 2)));
  }
  return ending(violations, keys.customers + keys.products + keys.sales);
}

function lost({ file }: Night): string {
  return `the pipeline of ${file} succeeded, but its night is missing`;
}

function misreports(night: Night, results: Result[], star: Star, [before, after]: State[]) {
  const resultOf = (role: keyof Star): Result => results[night.pipelineTables.indexOf(star[role])];
  return roles.flatMap((role) => {
    const { firstKey, lastKey, rows } = resultOf(role);
    // The members that the facts infer get their keys after the dimension's own load.
    const inferred = role === 'customers' ? resultOf('sales').lookups[0].inferred : 0;
    const reported = [Number(firstKey), Number(lastKey), rows.read];
    const real = [before.keys[role] + 1, after.keys[role] - inferred, night.rows[role].length];
    return isDeepStrictEqual(reported, real)
      ? []
      : `${night.file}: first key, last key and rows of ${role} are ${real}, not ${reported}`;
  });
}
