import type { SourceColumn } from '../../core/records.js';
import type { Pairing } from '../load/current-load.js';
import { BatchJoiner, sliceBatch } from './join-batches.js';
import type { FileBatch } from './reread.js';
import type { Partners } from './scan-job.js';
import { shiftedName } from './sides.js';

export type RightSide = Partners & Pick<Pairing, 'shift'>;

/** Streams two sides as batches of pairs. Each side checks its own count and bytes as it ends. */
export async function* pairRows(
  lefts: AsyncIterable<FileBatch>,
  rights: AsyncGenerator<FileBatch>,
  { skip, targets, shift = 0 }: RightSide,
): AsyncIterable<FileBatch> {
  const joiner = new BatchJoiner();
  let right: FileBatch | undefined;
  let used = skip;
  let header:
    | { left: unknown; right: unknown; source: number; columns: SourceColumn[] }
    | undefined;
  try {
    for await (const left of lefts) {
      for (let done = 0; done < left.batch.rows; ) {
        if (!right || used >= right.batch.rows) {
          used -= right?.batch.rows ?? 0;
          right = (await rights.next()).value;
          // Only a left side that has grown outlasts the right, and it says so when it ends.
          if (!right) break;
          continue;
        }
        const rows = Math.min(left.batch.rows - done, right.batch.rows - used);
        const [a, b] = [sliceBatch(left.batch, done, rows), sliceBatch(right.batch, used, rows)];
        const { file, source, style, firstRow } = right;
        if (header?.left !== a.columns || header.right !== b.columns || header.source !== source) {
          const own = b.columns.map((c) => ({
            ...c,
            name: shiftedName(c.name, shift),
            source,
            style,
          }));
          const columns = [...a.columns, ...own];
          header = { left: a.columns, right: b.columns, source, columns };
        }
        const batch = {
          ...joiner.join(a, b),
          columns: header.columns,
          right: {
            batch: { ...b, columns: header.columns.slice(a.columns.length) },
            file,
            firstRow: firstRow + used,
            targets,
          },
        };
        yield { ...left, batch, firstRow: left.firstRow + done };
        done += rows;
        used += rows;
      }
    }
    while (!(await rights.next()).done);
  } finally {
    await rights.return(undefined);
  }
}
