import { optionalContenders } from '../contenders/optional.js';
import { binaryIdentityCopy, gapfree, identityCopy, parallelCopies } from '../contenders/usual.js';
import { cleanCsv } from '../csv-writer.js';
import { dataset } from '../dataset.js';
import type { Scenario } from '../scenario.js';

export const append: Scenario = {
  name: 'append',
  title: '8 columns in 8 files, into an existing empty table with a bigint primary key',
  async entrants(rows, optional = []) {
    const source = await dataset(cleanCsv, rows);
    return [
      identityCopy(source, rows),
      gapfree(source, rows),
      await binaryIdentityCopy(rows),
      await parallelCopies(rows),
      ...optional.map((name) => optionalContenders[name].entrant(source, rows)),
    ];
  },
};
