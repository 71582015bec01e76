import { fileURLToPath } from 'node:url';
import { counted } from '../../core/text.js';
import { cliPath } from '../commands.js';
import { cleanCsv } from '../csv-writer.js';
import { dataset } from '../dataset.js';
import { checkOrders, createOrders } from '../orders.js';
import type { Entrant, Scenario } from '../scenario.js';

const script = fileURLToPath(new URL('../workers/measure.ts', import.meta.url));

export const workers: Scenario = {
  name: 'workers',
  title: '8 columns in 8 files, through one worker process and two, which are already running',
  async entrants(rows) {
    const { folder } = await dataset(cleanCsv, rows);
    const entrant = (kind: 'append' | 'new', count: number): Entrant => ({
      name: `gapfree ${kind}, ${counted(count, 'worker')}`,
      setUp: kind === 'append' ? [createOrders()] : [],
      command: {
        program: process.execPath,
        args: ['--import', 'tsx', script, cliPath, String(count), folder],
      },
      timesItself: true,
      check: (db) => checkOrders(db, { rows }),
    });
    return [
      entrant('append', 1),
      entrant('append', 2),
      { ...entrant('new', 1), secondBaseline: true },
      entrant('new', 2),
    ];
  },
};
