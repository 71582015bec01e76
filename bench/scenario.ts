import type pg from 'pg';
import type { Command } from './timed-run.js';

/** One way of doing a scenario's work. It starts with an empty `public` schema. */
export interface Entrant {
  name: string;
  /** Untimed, in order. A string is SQL. */
  setUp?: (string | Command)[];
  /** Timed. The servers are in its environment: DATABASE_URL, TEMPORAL_ADDRESS and PG*. */
  command: Command;
  /** Throws if the result is wrong. Returns a checksum, on which all entrants must agree. */
  check(db: pg.Client, stdout: string): Promise<string>;
}

export interface Scenario {
  /** For `--only`. */
  name: string;
  title: string;
  /** Makes their files. Times are given as ratios to the first entrant's. */
  entrants(rows: number): Promise<Entrant[]>;
}
