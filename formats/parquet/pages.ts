import zlib from 'node:zlib';
import type { Compressors, PageHeader, SchemaTree } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { compressors as portable } from 'hyparquet-compressors';
import { limits } from '../../core/limits.js';
import type { ByteWindow } from './byte-window.js';
import { tooLarge } from './errors.js';
import type { Chunk } from './footer.js';
import { decodeDictionary, decodePage, type Page, type Values, viewOf } from './page-values.js';

/** Node's own codecs are faster, and its gzip checks what it reads. */
const compressors: Compressors = {
  ...portable,
  GZIP: (input, length) => ownMemory(zlib.gunzipSync(input, { maxOutputLength: length + 1 })),
  BROTLI: (input, length) =>
    ownMemory(zlib.brotliDecompressSync(input, { maxOutputLength: length + 1 })),
};

/** The decoders stop only at the end of an array's memory, so nothing else may lie in it. */
const ownMemory = (bytes: Uint8Array): Uint8Array => new Uint8Array(bytes);

/** Decodes a chunk page by page, so that a row group is never held whole. */
export async function* readPages(
  window: ByteWindow,
  { start, end, codec }: Chunk,
  schemaPath: SchemaTree[],
): AsyncGenerator<Page, void> {
  const leaf = schemaPath[schemaPath.length - 1];
  // As an integer, an INT96 with negative nanoseconds loses its day.
  const element =
    leaf.element.type === 'INT96'
      ? { ...leaf.element, type: 'FIXED_LEN_BYTE_ARRAY' as const, type_length: 12 }
      : leaf.element;
  const { type } = element;
  if (!type) throw new Error('a column has no type');
  const decoder = {
    type,
    element,
    schemaPath,
    codec,
    compressors,
    pathInSchema: leaf.path,
    parsers: DEFAULT_PARSERS,
  };
  let dictionary: Values = [];

  for (let at = start; at < end; ) {
    const { header, bodyStart } = await readHeader(window, at, end);
    at = bodyStart + header.compressed_page_size;
    if (!(at >= bodyStart && at <= end)) throw new Error('a page lies outside its column');
    const described =
      header.data_page_header ?? header.data_page_header_v2 ?? header.dictionary_page_header;
    if (header.type === 'INDEX_PAGE') continue;
    if (!described) throw new Error('a page has no header');
    const length = described.num_values;
    refuseLargePage(header, length);
    const body = ownMemory(await window.slice(bodyStart, at));
    // zlib has crc32 from Node 20.15.
    if (header.crc !== undefined && zlib.crc32 && zlib.crc32(body) !== header.crc >>> 0) {
      throw new Error('a page does not match its checksum');
    }
    if (length === 0) continue;

    if (header.type === 'DICTIONARY_PAGE') dictionary = decodeDictionary(body, header, decoder);
    else yield decodePage(body, header, decoder, dictionary);
  }
}

function refuseLargePage(header: PageHeader, entries: number): void {
  const decodedEntryBytes = 8;
  const { compressed_page_size: stored, uncompressed_page_size: plain } = header;
  if (Math.max(stored, plain, entries * decodedEntryBytes) > limits.parquetPageBytes) {
    throw tooLarge('A page', limits.parquetPageBytes, 'Write it with smaller pages or row groups.');
  }
}

/** A header does not say how long it is, and its statistics may hold whole values. */
async function readHeader(
  window: ByteWindow,
  start: number,
  end: number,
): Promise<{ header: PageHeader; bodyStart: number }> {
  for (let length = 1024; ; length *= 8) {
    const bytes = await window.slice(start, Math.min(end, start + length));
    const last = start + length >= end || length >= limits.parquetPageBytes;
    const reader = { view: viewOf(bytes), offset: 0 };
    try {
      const header = parquetHeader(reader);
      if (last || reader.offset < length) return { header, bodyStart: start + reader.offset };
    } catch (error) {
      if (last) throw error;
    }
  }
}
