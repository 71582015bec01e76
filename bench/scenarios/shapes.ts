import { counted } from '../../core/text.js';
import { gapfree, identityCopy } from '../contenders/usual.js';
import { cleanCsv } from '../csv-writer.js';
import { dataset } from '../dataset.js';
import type { Entrant, Scenario } from '../scenario.js';

const rowsPerSmallFile = 100;
const smallFileCount = (rows: number): number =>
  Math.min(10_000, Math.ceil(rows / rowsPerSmallFile));

async function besideCopy(rows: number, files?: number): Promise<Entrant[]> {
  const source = await dataset(cleanCsv, rows, files);
  return [identityCopy(source, rows), gapfree(source, rows)];
}

export const newTable: Scenario = {
  name: 'new',
  title: '8 columns in 8 files, into a table that gapfree creates and psql is given',
  async entrants(rows) {
    const entrants = await besideCopy(rows);
    const [copy, load] = entrants.map((entrant) => ({ ...entrant, watchLocks: false }));
    return [copy, { ...load, setUp: [] }];
  },
};

export const oneFile: Scenario = {
  name: 'one-file',
  title: '8 columns in one file, into an existing empty table',
  entrants: (rows) => besideCopy(rows, 1),
};

export const smallFiles: Scenario = {
  name: 'small-files',
  size: (rows) => counted(smallFileCount(rows), 'file'),
  title: `${rowsPerSmallFile} rows, into an existing empty table`,
  entrants: (rows) => besideCopy(smallFileCount(rows) * rowsPerSmallFile, smallFileCount(rows)),
};

const rowsPerTinyFile = 10;
const tinyFileCount = (rows: number): number => Math.min(50_000, Math.ceil(rows / 100));

/** For its peak memory, which grows with the list of files. */
export const manyFiles: Scenario = {
  name: 'many-files',
  size: (rows) => counted(tinyFileCount(rows), 'file'),
  title: `${rowsPerTinyFile} rows, into an existing empty table`,
  entrants: (rows) => besideCopy(tinyFileCount(rows) * rowsPerTinyFile, tinyFileCount(rows)),
};
