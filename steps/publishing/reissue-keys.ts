import { formatTableName } from '../../core/table-name.js';
import { grouped } from '../../core/text.js';
import { findPointer } from '../../warehouse/corrections/facts.js';
import { everIssuedFrom, retireKeysFrom } from '../../warehouse/ledger/key-ranges.js';
import { keysInUse } from '../corrections/check-references.js';
import type { Publishing } from './publishing.js';

/** Call before recording keys from `first` up. Rows that had them have been deleted. Returns warnings. */
export async function reissueKeys(
  publishing: Publishing,
  tableOid: number,
  first: bigint,
  last: bigint,
): Promise<string[]> {
  const { tx, plan } = publishing;
  await assertMayReissue(publishing, tableOid, first, last);
  const highest = await retireKeysFrom(tx, tableOid, plan.key.name, first);
  if (highest === undefined) return [];
  return [
    `Keys ${grouped(first)} to ${grouped(highest)} belonged to rows that have been deleted, ` +
      'and are being given out again. Set key.start to keep old keys unused.',
  ];
}

/** Facts are read only if the ledger has seen these keys before, so an ordinary load pays nothing. */
export async function assertMayReissue(
  { tx, plan }: Publishing,
  tableOid: number,
  first: bigint,
  last: bigint,
): Promise<void> {
  if (plan.spec.key.reuse || !(await everIssuedFrom(tx, tableOid, plan.key.name, first))) return;
  const pointer = await findPointer(
    tx,
    tableOid,
    (key) => `${key} between (${first}) and (${last})`,
  );
  if (!pointer) return;
  throw keysInUse(
    pointer,
    `Its row was deleted from ${formatTableName(plan.table)}, and the key would go to another row.`,
    'Set key.start (--key-start) above the keys that facts hold, or correct those facts.',
  );
}
