import { fileURLToPath } from 'node:url';
import { columns, type Dataset } from './dataset.js';
import type { Command } from './timed-run.js';

export interface Contender {
  name: string;
  /** The definition of the key column, `sk`, in the table that it loads. */
  key: string;
  /** The servers are in the command's environment: DATABASE_URL, TEMPORAL_ADDRESS and PG*. */
  command(data: Dataset, table: string): Command;
}

const main = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const reportPeakMemory = new URL('report-peak-memory.js', import.meta.url).href;

export const psqlCopy: Contender = {
  name: 'psql \\copy',
  key: 'bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY',
  command({ files }, table) {
    const target = `${table} (${Object.keys(columns).join(', ')})`;
    const copy = (file: string): string =>
      `\\copy ${target} FROM '${file.replaceAll("'", "''")}' WITH (FORMAT csv, HEADER)\n`;
    return {
      program: 'psql',
      args: ['--no-psqlrc', '--set=ON_ERROR_STOP=1', '--single-transaction', '--file=-'],
      input: files.map(copy).join(''),
    };
  },
};

const gapfreeLoad: Contender = {
  name: 'gapfree load',
  key: 'bigint PRIMARY KEY',
  command: ({ folder }, table) => ({
    program: process.execPath,
    args: ['--import', reportPeakMemory, main, 'load', folder, '--table', table],
  }),
};

/** Who loads it. Times are given as ratios to `psqlCopy`. */
export const contenders: Contender[] = [psqlCopy, gapfreeLoad];
