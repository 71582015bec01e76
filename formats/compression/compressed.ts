import type { ByteReader } from '../../core/bytes.js';
import { GapfreeError } from '../../core/errors.js';
import type { ReadOptions } from '../../core/read-options.js';
import type { Format } from '../format.js';
import { type Batches, readerOf } from '../piece-reader.js';
import { type Codec, codecOf, decompress } from './codecs.js';

/** Finds the format of what a compressed file holds, from its first `headBytes`. */
export interface Chooser {
  headBytes: number;
  chooseFormat(head: Buffer, name: string, options: ReadOptions): Format;
}

/** Any text format inside a codec. Such a file can be read only forwards, so it is one piece. */
export function compressed(codec: Codec, chooser: Chooser): Format {
  return {
    recognises: (head) => codecOf(head, {}) === codec,
    cut: async ({ size }) => [{ start: 0, end: size }],
    read: (file, _piece, options) => readerOf(batches(file, codec, chooser, options)),
  };
}

async function* batches(
  file: ByteReader,
  codec: Codec,
  chooser: Chooser,
  options: ReadOptions,
): Batches {
  const { name, size } = file;
  const content = decompress(file, codec);
  // Not `for await`, which would close the content when a reader stops early.
  async function* after(start: Buffer): AsyncGenerator<Buffer> {
    if (start.length > 0) yield start;
    for (let next = await content.next(); !next.done; next = await content.next()) yield next.value;
  }
  try {
    let start = Buffer.alloc(0);
    for await (const chunk of after(start)) {
      start = Buffer.concat([start, chunk]);
      if (start.length >= chooser.headBytes) break;
    }
    const head = start.subarray(0, chooser.headBytes);
    const format = chooser.chooseFormat(head, name, options);
    if (!format.readStream || codecOf(head, {})) {
      throw new GapfreeError('BAD_FILE', `The ${codec} file holds no text format.`, {
        where: { file: name },
        remedy: 'Decompress it, and load what it holds.',
      });
    }
    const reader = format.readStream({ name, size, chunks: after(start) }, options);
    yield* reader;
    // The checksum comes last, and may lie beyond the last record.
    for await (const _ of content);
    const summary = reader.summary();
    return { ...summary, dialect: { ...summary.dialect, compression: codec } };
  } finally {
    await content.return(undefined);
  }
}
