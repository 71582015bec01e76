import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { cleanCsv } from '../csv-writer.js';
import type { Writer } from '../dataset.js';

/** Needs the `zstd` program, as Node 20 cannot compress this way. */
export const zstdCsv: Writer = {
  name: 'zstd',
  extension: 'csv.zst',
  async write(path, first, count) {
    const plain = `${path}.plain`;
    await cleanCsv.write(plain, first, count);
    await promisify(execFile)('zstd', ['--quiet', '--rm', plain, '-o', path]);
  },
};
