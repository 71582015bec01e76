import type { ByteReader } from '../../core/bytes.js';
import { sum } from '../../core/keys.js';
import type { Counted, Piece } from '../format.js';
import type { Batches } from '../piece-reader.js';
import { ByteWindow } from './byte-window.js';
import { type Column, columnsOf } from './columns.js';
import { asFileError } from './errors.js';
import { type RowGroup, readFooter } from './footer.js';
import type { Leaf } from './leaf.js';
import { declareColumns } from './nanoseconds.js';
import { readPages } from './pages.js';
import { RowWriter } from './row-writer.js';

/** A row group up to this size is fetched whole. A larger one shares it out among its columns. */
const fetchBytes = 4 * 1024 * 1024;

/** Cuts between row groups. The first piece has the file's magic number, and the last its footer. */
export async function cutAtGroups(file: ByteReader, targetBytes: number): Promise<Piece[]> {
  const { groups } = await openPiece(file, { start: 0, end: file.size });
  const starts = [0];
  for (const { anchor } of groups.slice(1)) {
    if (anchor - starts[starts.length - 1] >= targetBytes) starts.push(anchor);
  }
  return starts.map((start, at) => ({ start, end: starts[at + 1] ?? file.size }));
}

/** The count is the footer's. No page is decoded, except those of times in nanoseconds. */
export async function countGroups(file: ByteReader, piece: Piece): Promise<Counted> {
  const { groups, columns, summary } = await openPiece(file, piece);
  try {
    return { ...summary, ...(await declareColumns(file, groups, columns)) };
  } catch (error) {
    throw asFileError(file.name, error);
  }
}

export async function* readGroups(file: ByteReader, piece: Piece): Batches {
  const { groups, columns, summary } = await openPiece(file, piece);
  const leaves = columns.flatMap((column) => column.leaves);
  const writer = new RowWriter(columns);
  const shared = new ByteWindow(file, piece.end, fetchBytes);
  try {
    for (const group of groups) {
      await openLeaves(file, shared, group, leaves);
      for (let done = 0; done < group.rows; ) {
        let available = group.rows - done;
        for (const leaf of leaves) {
          if (leaf.rows === 0 && !(await leaf.fill())) throw miscounted('fewer');
          available = Math.min(available, leaf.rows);
        }
        const batch = writer.batch(group.firstRow + done, available);
        for (const leaf of leaves) leaf.rows -= batch.rows;
        done += batch.rows;
        yield batch;
      }
      for (const leaf of leaves) if (await leaf.fill()) throw miscounted('more');
    }
  } catch (error) {
    throw asFileError(file.name, error);
  }
  return summary;
}

const miscounted = (how: string): Error =>
  new Error(`a column has ${how} rows than the footer says`);

async function openLeaves(
  file: ByteReader,
  shared: ByteWindow,
  { chunks }: RowGroup,
  leaves: Leaf[],
): Promise<void> {
  const start = chunks.reduce((least, chunk) => Math.min(least, chunk.start), file.size);
  const end = chunks.reduce((most, chunk) => Math.max(most, chunk.end), 0);
  const small = end - start <= fetchBytes;
  if (small) await shared.slice(start, end);
  chunks.forEach((chunk, at) => {
    const window = small
      ? shared
      : new ByteWindow(file, chunk.end, Math.ceil(fetchBytes / chunks.length));
    leaves[at].open(readPages(window, chunk, leaves[at].schemaPath));
  });
}

async function openPiece(
  file: ByteReader,
  { start, end, from }: Piece,
): Promise<{ groups: RowGroup[]; columns: Column[]; summary: Counted }> {
  try {
    const footer = await readFooter(file);
    const groups = footer.groups.filter(({ anchor }) => anchor >= start && anchor < end);
    const columns = columnsOf(footer.schema, file.name);
    const records = sum(groups.map(({ rows }) => rows));
    const summary = {
      columns: columns.map(({ source }) => source),
      records,
      firstByte: start,
      next: { byte: end, line: (from?.line ?? 1) + records },
      emptyRows: 0,
      warnings: [],
    };
    return { groups, columns, summary };
  } catch (error) {
    throw asFileError(file.name, error);
  }
}
