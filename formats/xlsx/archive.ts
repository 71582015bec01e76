import { crc32 } from 'node:zlib';
import { type Entry, fromBufferPromise, type ZipFile } from 'yauzl';
import type { ByteReader } from '../../core/bytes.js';
import { GapfreeError, messageOf } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import { excerpt, grouped } from '../../core/text.js';

export function damagedWorkbook(file: string, reason: string): GapfreeError {
  const problem = `The workbook is damaged or cut off: ${excerpt(reason.replace(/\.$/, ''))}.`;
  return new GapfreeError('BAD_FILE', problem, {
    where: { file },
    remedy: 'Copy or save it again.',
  });
}

export function tooLarge(file: string, what: string, limit: number): GapfreeError {
  const problem = `${what} is larger than the limit of ${limit / 2 ** 20} MiB.`;
  return new GapfreeError('LIMIT_EXCEEDED', problem, {
    where: { file },
    remedy: 'Save the sheet as CSV, or split the workbook.',
  });
}

/** The zip file around a workbook. It is held in memory, and its parts are unpacked as streams. */
export class Archive {
  private constructor(
    readonly name: string,
    private readonly zip: ZipFile,
    private readonly entries: Map<string, Entry>,
  ) {}

  static async open(file: ByteReader): Promise<Archive> {
    if (file.size > limits.workbookBytes)
      throw tooLarge(file.name, 'The workbook or zip file', limits.workbookBytes);
    const bytes = Buffer.alloc(file.size);
    let filled = 0;
    for await (const chunk of file.read(0, file.size)) filled += chunk.copy(bytes, filled);
    try {
      const zip = await fromBufferPromise(bytes);
      if (zip.entryCount > 0xffff) throw new Error(`it claims ${grouped(zip.entryCount)} parts`);
      const entries = new Map<string, Entry>();
      for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
      return new Archive(file.name, zip, entries);
    } catch (error) {
      throw damagedWorkbook(file.name, messageOf(error));
    }
  }

  has(part: string): boolean {
    return this.entries.has(part.toLowerCase());
  }

  /** yauzl stops a part that outgrows its stated size, so that size can be held to the limit. */
  async *read(part: string, limit: number): AsyncGenerator<Buffer> {
    const entry = this.entries.get(part.toLowerCase());
    if (!entry) throw damagedWorkbook(this.name, `${part} is missing`);
    if (entry.uncompressedSize > limit)
      throw tooLarge(this.name, `Unpacked, ${excerpt(part)}`, limit);
    let checksum = 0;
    try {
      for await (const chunk of await this.zip.openReadStreamPromise(entry)) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
    } catch (error) {
      throw damagedWorkbook(this.name, messageOf(error));
    }
    if (checksum !== entry.crc32)
      throw damagedWorkbook(this.name, `the checksum of ${part} does not match`);
  }
}
