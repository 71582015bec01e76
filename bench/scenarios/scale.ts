import { counted } from '../../core/text.js';
import { gapfree } from '../contenders/usual.js';
import { cleanCsv } from '../csv-writer.js';
import { dataset } from '../dataset.js';
import { checkOrders } from '../orders.js';
import type { Entrant, Scenario } from '../scenario.js';

const fewer = (rows: number): number => Math.ceil(rows * 0.4);

export const scale: Scenario = {
  name: 'scale',
  size: (rows) => counted(fewer(rows), 'row'),
  title: '8 columns in 8 files, then ten times as many, into an existing empty table',
  async entrants(given) {
    const load = async (rows: number): Promise<Entrant> => ({
      ...gapfree(await dataset(cleanCsv, rows), rows),
      name: `gapfree, ${counted(rows, 'row')}`,
      check: (db) => checkOrders(db, { rows, shared: `seq <= ${fewer(given)}` }),
    });
    const note = 'every key is checked, and the values of the first tenth.';
    return [await load(fewer(given)), { ...(await load(10 * fewer(given))), note }];
  },
};
