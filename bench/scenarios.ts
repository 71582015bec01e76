import type { Shape } from './dataset.js';

export interface Scenario {
  title: string;
  shape(rows: number): Shape;
}

/** What is loaded. Every contender runs every scenario. */
export const scenarios: Scenario[] = [
  {
    title: '8 columns in 8 files, into an existing empty table with a bigint primary key',
    shape: (rows) => ({ rows, files: 8 }),
  },
];
