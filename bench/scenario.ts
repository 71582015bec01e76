import type pg from 'pg';
import type { Command } from './timed-run.js';

/** One way of doing a scenario's work. It starts with an empty `public` schema. */
export interface Entrant {
  name: string;
  /** Untimed, in order. A string is SQL. */
  setUp?: (string | Command)[];
  /** Timed. The servers are in its environment: DATABASE_URL, TEMPORAL_ADDRESS and PG*. */
  command: Command;
  /** Starts with `command`. The time runs until both have ended. */
  alongside?: Command;
  /** Runs in the first round only. */
  slow?: boolean;
  /** Times are also given as ratios to this entrant's. */
  secondBaseline?: boolean;
  /** The command prints the seconds that count as JSON, with any other part of a `Measurement`. */
  timesItself?: boolean;
  /** Report for how long it keeps other writers out of `orders`. */
  watchLocks?: boolean;
  /** Printed under the results, such as what its check leaves out. */
  note?: string;
  /** Throws if the result is wrong. Returns a checksum, on which all entrants must agree. */
  check(db: pg.Client, stdout: string): Promise<string>;
}

export interface Scenario {
  /** For `--only`. */
  name: string;
  title: string;
  /** Makes their files. Times are given as ratios to the first entrant's. */
  entrants(rows: number, optional?: string[]): Promise<Entrant[]>;
  /** What is loaded, where that is not `rows` rows. It goes before the title. */
  size?(rows: number): string;
}
