import { decompressPage, readDataPage, readDataPageV2 } from 'hyparquet/src/datapage.js';
import { readPlain } from 'hyparquet/src/plain.js';
import type { ColumnDecoder, DecodedArray, PageHeader } from 'hyparquet/src/types.js';

/** A value as it is stored. The library's own conversions round decimals and times. */
export type Stored = number | bigint | boolean | Uint8Array;

/** Values are made when they are asked for: a page's worth of objects would fill the heap. */
export interface Values {
  length: number;
  at(index: number): Stored | undefined;
}

export interface Page {
  /** Entries: values, nulls and empty lists. */
  length: number;
  /** Empty where the schema allows only one level. */
  definitionLevels: ArrayLike<number>;
  repetitionLevels: ArrayLike<number>;
  /** Without the nulls. */
  values: Values;
}

const lengthBytes = 4;

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export function decodeDictionary(
  body: Uint8Array,
  header: PageHeader,
  decoder: ColumnDecoder,
): Values {
  const { type, element, codec, compressors } = decoder;
  const count = header.dictionary_page_header?.num_values ?? 0;
  const plain = decompressPage(body, header.uncompressed_page_size, codec, compressors);
  if (type === 'BYTE_ARRAY') return byteArrays(plain, count);
  return listed(readPlain({ view: viewOf(plain), offset: 0 }, type, count, element.type_length));
}

export function decodePage(
  body: Uint8Array,
  header: PageHeader,
  decoder: ColumnDecoder,
  dictionary: Values,
): Page {
  const { data_page_header: first, data_page_header_v2: second } = header;
  const { codec, compressors } = decoder;
  const { encoding = '', num_values: length = 0 } = first ?? second ?? {};
  const strings = decoder.type === 'BYTE_ARRAY' && encoding === 'PLAIN';
  // Told that they are integers, the library reads the levels and only counts the strings.
  const reading: ColumnDecoder = strings ? { ...decoder, type: 'INT32' } : decoder;

  const levelBytes = second
    ? second.repetition_levels_byte_length + second.definition_levels_byte_length
    : 0;
  const plainBytes = header.uncompressed_page_size - levelBytes;
  let plain = body.subarray(levelBytes);
  if (second?.is_compressed !== false && plainBytes > 0) {
    plain = decompressPage(plain, plainBytes, codec, compressors);
  }
  const { dataPage, ...levels } = first
    ? readDataPage(plain, first, reading)
    : readDataPageV2(body, header, { ...reading, compressors: { [codec]: () => plain } });

  if (encoding.endsWith('_DICTIONARY')) {
    const at = (index: number): Stored | undefined =>
      dataPage[index] >= 0 ? dictionary.at(dataPage[index]) : undefined;
    return { length, ...levels, values: { length: dataPage.length, at } };
  }
  if (!strings) return { length, ...levels, values: listed(dataPage) };
  for (const stored of first ? [levels.repetitionLevels, levels.definitionLevels] : []) {
    if (stored.length > 0) plain = plain.subarray(lengthBytes + viewOf(plain).getUint32(0, true));
  }
  return { length, ...levels, values: byteArrays(plain, dataPage.length) };
}

function listed(values: DecodedArray): Values {
  return { length: values.length, at: (index) => values[index] };
}

/** Each follows its own length. */
function byteArrays(bytes: Uint8Array, length: number): Values {
  const view = viewOf(bytes);
  const edges = new Uint32Array(length + 1);
  for (let index = 0, edge = 0; index < length; ) {
    edge += lengthBytes + view.getUint32(edge, true);
    if (edge > bytes.length) throw new Error('a value lies outside its page');
    edges[++index] = edge;
  }
  const { buffer, byteOffset } = bytes;
  return {
    length,
    at(index) {
      if (index >= length) return undefined;
      const start = edges[index] + lengthBytes;
      return new Uint8Array(buffer, byteOffset + start, edges[index + 1] - start);
    },
  };
}
