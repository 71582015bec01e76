import {
  type ColumnChunk,
  type CompressionCodec,
  parquetMetadata,
  parquetSchema,
  type SchemaTree,
} from 'hyparquet';
import type { ByteReader } from '../../core/bytes.js';
import { limits } from '../../core/limits.js';
import { ByteWindow } from './byte-window.js';
import { tooLarge, unsupported } from './errors.js';

/** The pages of one leaf column in one row group. */
export interface Chunk {
  start: number;
  end: number;
  codec: CompressionCodec;
}

export interface RowGroup {
  /** The byte that decides which piece it belongs to. It never goes down from group to group. */
  anchor: number;
  rows: number;
  /** The number of its first row in the file, from 1. */
  firstRow: number;
  chunks: Chunk[];
}

export interface Footer {
  schema: SchemaTree;
  /** Those that have rows. */
  groups: RowGroup[];
}

const magicBytes = 4;
const trailerBytes = 8;

export async function readFooter(file: ByteReader): Promise<Footer> {
  const { size } = file;
  if (size < magicBytes + trailerBytes) throw new Error('it is too short to have a footer');
  const window = new ByteWindow(file);
  const trailer = await window.slice(size - trailerBytes, size);
  const magic = trailer.toString('latin1', 4);
  if (magic === 'PARE') throw unsupported('encryption');
  if (magic !== 'PAR1') throw new Error('it does not end in a footer');
  const dataEnd = size - trailerBytes - trailer.readUInt32LE(0);
  if (dataEnd < magicBytes) throw new Error('its footer is longer than the file');
  if (size - dataEnd > limits.parquetFooterBytes) {
    throw tooLarge('The footer', limits.parquetFooterBytes, 'Write it as several files.');
  }
  const metadata = parquetMetadata(await window.slice(dataEnd, size), { geoparquet: false });

  const leaves = metadata.schema.slice(1).filter((element) => !element.num_children).length;
  const groups: RowGroup[] = [];
  let anchor = 0;
  let firstRow = 1;
  for (const group of metadata.row_groups) {
    const rows = Number(group.num_rows);
    if (rows === 0) continue;
    if (!(rows > 0) || group.columns.length !== leaves || leaves === 0) {
      throw new Error('a row group does not match its schema');
    }
    const chunks = group.columns.map((column) => locate(column, dataEnd));
    anchor = Math.max(anchor, chunks[0].start);
    groups.push({ anchor, rows, firstRow, chunks });
    firstRow += rows;
  }
  // Some old writers left the file's total at 0.
  if (metadata.num_rows > 0 && Number(metadata.num_rows) !== firstRow - 1) {
    throw new Error('its row groups do not add up to its row count');
  }
  return { schema: parquetSchema(metadata), groups };
}

function locate(column: ColumnChunk, dataEnd: number): Chunk {
  const { meta_data: meta } = column;
  if (column.crypto_metadata) throw unsupported('encryption');
  if (column.file_path) throw unsupported('columns that are kept in other files');
  if (!meta) throw new Error('a column has no description');
  if (meta.codec === 'LZO') throw unsupported('LZO compression');
  const data = Number(meta.data_page_offset);
  const dictionary = Number(meta.dictionary_page_offset ?? 0);
  const start = dictionary > 0 && (dictionary < data || data === 0) ? dictionary : data;
  const end = start + Number(meta.total_compressed_size);
  if (!(start >= magicBytes && start < end && end <= dataEnd)) {
    throw new Error('a column lies outside its data');
  }
  return { start, end, codec: meta.codec };
}
