import { createReadStream, createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { cleanCsv } from '../csv-writer.js';
import type { Writer } from '../dataset.js';

export const gzipCsv: Writer = {
  name: 'gzip',
  extension: 'csv.gz',
  async write(path, first, count) {
    const plain = `${path}.plain`;
    await cleanCsv.write(plain, first, count);
    await pipeline(createReadStream(plain), createGzip(), createWriteStream(path));
    await rm(plain);
  },
};
