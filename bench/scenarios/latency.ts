import { fileURLToPath } from 'node:url';
import { counted } from '../../core/text.js';
import { cleanCsv } from '../csv-writer.js';
import { dataset } from '../dataset.js';
import { checkOrders, createOrders } from '../orders.js';
import type { Scenario } from '../scenario.js';
import type { Command } from '../timed-run.js';

const rowsPerLoad = 1000;
const warmUps = 5;
const timed = 21;
const runs = warmUps + timed;

function repeat(kind: 'empty' | 'load', files: string[]): Command {
  const script = fileURLToPath(new URL('../latency/repeat.js', import.meta.url));
  return { program: process.execPath, args: [script, kind, String(warmUps), ...files] };
}

export const latency: Scenario = {
  name: 'latency',
  size: () => counted(rowsPerLoad, 'row'),
  title: `8 columns through a running worker: the median of ${timed} runs, after ${warmUps} untimed`,
  async entrants() {
    const rows = runs * rowsPerLoad;
    const { files } = await dataset(cleanCsv, rows, runs);
    return [
      {
        name: 'six empty activities',
        command: repeat('empty', files),
        timesItself: true,
        check: async () => 'nothing to compare',
      },
      {
        name: 'gapfree load',
        setUp: [createOrders()],
        command: repeat('load', files),
        timesItself: true,
        note: 'every row and key is checked. No other entrant has values to compare.',
        async check(db) {
          await checkOrders(db, { rows });
          return 'nothing to compare';
        },
      },
    ];
  },
};
