import { grouped } from '../../core/text.js';
import { retireKeysFrom } from '../../warehouse/ledger/key-ranges.js';
import type { Publishing } from './publishing.js';

/** Call before recording keys from `first` up. Rows that had them have been deleted. Returns warnings. */
export async function reissueKeys(
  { tx, plan }: Publishing,
  tableOid: number,
  first: bigint,
): Promise<string[]> {
  const highest = await retireKeysFrom(tx, tableOid, plan.key.name, first);
  if (highest === undefined) return [];
  return [
    `Keys ${grouped(first)} to ${grouped(highest)} belonged to rows that have been deleted, ` +
      'and are being given out again. Set key.start to keep old keys unused.',
  ];
}
