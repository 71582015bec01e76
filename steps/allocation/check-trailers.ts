import type { Mapping } from '../../columns/mapping.js';
import { exactSum } from '../../columns/values/exact-sum.js';
import { GapfreeError } from '../../core/errors.js';
import { sum } from '../../core/keys.js';
import { counted, grouped, quoted } from '../../core/text.js';
import type { PieceTally, SumTally } from '../read/tally.js';
import type { SettledPartition } from './settle-boundaries.js';

/** Throws `BAD_FILE` for the first file whose trailer disagrees with its rows. */
export function checkTrailers(partitions: SettledPartition[], mapping: Mapping): void {
  let ofFile: PieceTally[] = [];
  for (const { pieces, tally } of partitions) {
    for (const [at, { file, start }] of pieces.entries()) {
      if (start === 0) ofFile = [];
      ofFile.push(tally.pieces[at]);
      const { line, rows = [], sums = [] } = tally.pieces[at].trailer ?? {};
      if (line === undefined) continue;
      const records = sum(ofFile.map((piece) => piece.records));
      const faults = [
        ...rows
          .map(BigInt)
          .filter((stated) => stated !== BigInt(records))
          .map((stated) => `expected ${counted(stated, 'row')}, but found ${grouped(records)}`),
        ...sums.flatMap((last, index) => {
          const parts = ofFile.flatMap(({ trailer }) => trailer?.sums[index] ?? []);
          return faultOfSum(last, parts, mapping, tally.pieces[at].style) ?? [];
        }),
      ];
      if (faults.length > 0) throw disagrees(file.path, line, faults);
    }
  }
}

function faultOfSum(
  last: SumTally,
  parts: SumTally[],
  { columns }: Mapping,
  style = '',
): string | undefined {
  const ways = last.ways.map(({ mark }, way) => ({
    mark,
    total: exactSum(parts.map(({ ways }) => ways[way].total)),
    unread: sum(parts.map(({ ways }) => ways[way].unread)),
    stated: last.stated?.values[way] ?? [],
  }));
  // The file's own values show the mark, or else the column's reading does.
  const fewest = Math.min(...ways.map(({ unread }) => unread));
  const likely = ways.filter(({ unread }) => unread === fewest);
  const column = columns.find(({ sources }) => sources.includes(last.id));
  const decided = (column?.readings?.[style] ?? column?.reading)?.decimal;
  const chosen = likely.find(({ mark }) => mark === decided);
  const candidates = chosen ? [chosen] : likely;
  if (candidates.some(({ total, stated }) => stated.includes(total))) return undefined;
  const [{ total, stated }] = candidates;
  const unread = fewest > 0 ? `, without ${counted(fewest, 'value')} that could not be read` : '';
  return `expected ${quoted(last.column)} to sum to ${stated[0] ?? last.stated?.text}, but found ${total}${unread}`;
}

function disagrees(file: string, line: string, faults: string[]): GapfreeError {
  const problem = `The trailer ${quoted(line)} disagrees with the file: ${faults.join('; ')}.`;
  return new GapfreeError('BAD_FILE', problem, {
    where: { file },
    remedy:
      'Rows may be lost or changed, so fetch the file again. If the trailer counts in another way, write * for that figure in `trailer`.',
  });
}
