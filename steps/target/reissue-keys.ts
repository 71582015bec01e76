import type { KeySpan } from '../../core/keys.js';
import { formatTableName } from '../../core/table-name.js';
import type { TableName } from '../../core/table-shape.js';
import { grouped } from '../../core/text.js';
import type { Warning } from '../../core/warnings.js';
import { warning } from '../../core/warnings.js';
import { findPointer } from '../../warehouse/corrections/facts.js';
import { everIssuedFrom, retireKeysFrom } from '../../warehouse/ledger/key-ranges.js';
import { forgetTimesFrom } from '../../warehouse/ledger/member-times.js';
import { forgetInferredFrom } from '../../warehouse/lookups/record-lookups.js';
import type { Queryable, Session } from '../../warehouse/session.js';
import { keysInUse } from './check-references.js';

/** Keys that are about to be given out. Any row that had one of them has been deleted. */
export interface KeyClaim {
  table: TableName & { oid: number };
  keyColumn: string;
  keys: KeySpan;
  /** Facts may point at them regardless. */
  reuse?: boolean;
}

/** Call before recording the keys. Returns warnings. */
export async function reissueKeys(tx: Session, claim: KeyClaim): Promise<Warning[]> {
  const { table, keyColumn, keys } = claim;
  await assertMayReissue(tx, claim);
  await forgetInferredFrom(tx, table.oid, keyColumn, keys.first);
  await forgetTimesFrom(tx, table.oid, keys.first);
  const highest = await retireKeysFrom(tx, table.oid, keyColumn, keys.first);
  if (highest === undefined) return [];
  return [
    warning(
      'KEYS_REISSUED',
      `Keys ${grouped(keys.first)} to ${grouped(highest)} belonged to rows that have been deleted, ` +
        'and are being given out again. Set key.start to keep old keys unused.',
    ),
  ];
}

/** Facts are read only if the ledger has seen these keys before, so an ordinary load pays nothing. */
export async function assertMayReissue(
  db: Queryable,
  { table, keyColumn, keys: { first, last }, reuse }: KeyClaim,
): Promise<void> {
  if (reuse || !(await everIssuedFrom(db, table.oid, keyColumn, first))) return;
  const pointer = await findPointer(
    db,
    table.oid,
    (key) => `${key} between (${first}) and (${last})`,
  );
  if (!pointer) return;
  throw keysInUse(
    pointer,
    `Its row was deleted from ${formatTableName(table)}, and the key would go to another row.`,
    'Set key.start (--key-start) above the keys that facts hold, or correct those facts.',
  );
}
