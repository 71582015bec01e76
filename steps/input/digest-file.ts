import type { Digests, SourceFile } from '../../core/bytes.js';
import type { FileSource } from '../../core/parse-spec.js';
import { codecOf, decompress } from '../../formats/compression/codecs.js';
import { StreamDigest } from '../../sources/digest.js';
import type { StepContext } from '../load/context.js';
import { openFile } from './open-file.js';

/** Reads a whole file, for the digests that a load of it would record. */
export async function digestFile(
  file: SourceFile,
  entries: FileSource[],
  context: StepContext,
): Promise<Digests> {
  context.signal.throwIfAborted();
  const opened = await openFile(file, entries, context);
  try {
    const unpacked = new StreamDigest();
    for await (const head of opened.read(0, 4)) {
      const codec = codecOf(head, entries[file.source].options);
      for await (const chunk of codec ? decompress(opened, codec) : []) {
        context.signal.throwIfAborted();
        unpacked.add(chunk);
      }
    }
    return { digest: await opened.digestPart(0, file.size), unpackedDigest: unpacked.finish() };
  } finally {
    await opened.close();
  }
}
