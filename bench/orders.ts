import type pg from 'pg';

const firstSecond = Date.UTC(2024, 0, 1) / 1000;
const secondsPerDay = 86_400;
const iso = (second: number): string => new Date((firstSecond + second) * 1000).toISOString();
// Formatting dates and hex for each row would take most of the time of generating it.
const days = Array.from({ length: 365 }, (_, day) => iso(day * secondsPerDay).slice(0, 10));
const clockTimes = new Array<string>(secondsPerDay);
const hexWords = Array.from({ length: 0x10000 }, (_, word) => word.toString(16).padStart(4, '0'));
const cities = ['Amsterdam', 'Buenos Aires', 'København', 'Lagos', 'São Paulo', 'Wellington'];

export const columns = {
  seq: 'bigint',
  customer: 'integer',
  sku: 'text',
  city: 'text',
  note: 'text',
  price: 'numeric(10,2)',
  paid: 'boolean',
  ordered_at: 'timestamp',
};

export const columnNames = Object.keys(columns);

export interface Order {
  /** Numbers the rows in source order, from 1. */
  seq: number;
  customer: number;
  sku: string;
  city: string | null;
  note: string;
  price: string;
  paid: boolean;
  ordered_at: string;
}

/** The same on every machine. After a change, raise `revision` in dataset.ts. */
export function order(seq: number): Order {
  const noise = Math.imul(seq, 0x9e3779b1) >>> 0;
  const cents = noise % 100_000;
  const second = noise % (days.length * secondsPerDay);
  return {
    seq,
    customer: noise % 1_000_000,
    sku: `SKU-${hexWords[noise >>> 16]}${hexWords[noise & 0xffff]}`,
    city: seq % 50 === 0 ? null : cities[noise % cities.length],
    note: seq % 10 === 0 ? 'Fragile, "this side up"' : `Standard order ${noise % 1e7}`,
    price: `${Math.floor(cents / 100)}.${cents % 100 < 10 ? '0' : ''}${cents % 100}`,
    paid: noise % 3 !== 0,
    ordered_at: `${days[Math.floor(second / secondsPerDay)]} ${clockTime(second % secondsPerDay)}`,
  };
}

function clockTime(second: number): string {
  clockTimes[second] ??= iso(second).slice(11, 19);
  return clockTimes[second];
}

export const identityKey = 'bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY';

export function createOrders(key = 'bigint PRIMARY KEY'): string {
  const definitions = Object.entries(columns).map(([name, type]) => `${name} ${type}`);
  return `CREATE TABLE orders (sk ${key}, ${definitions.join(', ')})`;
}

export interface ExpectedOrders {
  rows: number;
  /** SQL for each row's key. */
  key?: string;
  /** SQL for the rows that all entrants have. */
  shared?: string;
  /** The columns in the checksum. */
  names?: string[];
}

/** Throws unless `orders` has these rows and keys. Returns a checksum of the shared rows' values. */
export async function checkOrders(
  db: pg.Client,
  { rows, key = 'seq', shared = 'true', names = columnNames }: ExpectedOrders,
): Promise<string> {
  const result = await db.query(
    `SELECT count(*) AS loaded, count(*) FILTER (WHERE sk = ${key}) AS keyed,
            sum(hashtextextended((${names})::text, 0)) FILTER (WHERE ${shared}) AS checksum
     FROM orders`,
  );
  const [{ loaded, keyed, checksum }] = result.rows;
  if (Number(loaded) !== rows || keyed !== loaded) {
    throw new Error(`${loaded} of ${rows} rows were loaded, and ${keyed} have the right key.`);
  }
  return checksum;
}
