import type pg from 'pg';
import type { Contender } from './contenders.js';
import { columns, type Dataset } from './dataset.js';
import { type Measurement, timedRun } from './timed-run.js';

const table = 'orders';

export interface Arena {
  db: pg.Client;
  /** Points a contender at the benchmark's own servers. */
  env: NodeJS.ProcessEnv;
}

export interface Trial extends Measurement {
  /** Of every key and value, so that the contenders can be held against each other. */
  checksum: string;
}

/** One timed load into a new table. Throws unless its keys are 1 to n, in source order. */
export async function runTrial(contender: Contender, data: Dataset, arena: Arena): Promise<Trial> {
  const { db, env } = arena;
  const definitions = Object.entries(columns).map(([name, type]) => `${name} ${type}`);
  await db.query(`CREATE TABLE ${table} (sk ${contender.key}, ${definitions.join(', ')})`);
  // No contender pays for flushing the pages of the one before it.
  await db.query('CHECKPOINT');

  const measurement = await timedRun(contender.command(data, table), env);

  const { rows } = await db.query(
    `SELECT count(*) AS loaded, count(*) FILTER (WHERE sk = seq) AS in_order,
            sum(hashtextextended(t::text, 0)) AS checksum
     FROM ${table} t`,
  );
  const [{ loaded, in_order: inOrder, checksum }] = rows;
  if (Number(loaded) !== data.rows || inOrder !== loaded) {
    throw new Error(`${contender.name}: ${loaded} of ${data.rows} rows, ${inOrder} keyed right.`);
  }
  await db.query(`DROP TABLE ${table}`);
  return { ...measurement, checksum };
}
