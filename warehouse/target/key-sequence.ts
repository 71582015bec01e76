import type { Queryable, Session } from '../session.js';

export interface KeySequence {
  /** Quoted by PostgreSQL. */
  name: string;
  increment: string;
  max: string;
  owned: boolean;
  movable: boolean;
}

/** The rising sequence behind an identity or serial key, or behind a `nextval` default. */
export async function findKeySequence(
  db: Queryable,
  tableOid: number,
  keyColumn: string,
): Promise<KeySequence | undefined> {
  const [sequence] = await db.query<KeySequence>(
    `with key as (select attnum from pg_attribute where attrelid = $1 and attname = $2),
     candidates (oid) as (
       select objid from pg_depend, key
       where classid = 'pg_class'::regclass and refclassid = 'pg_class'::regclass
         and refobjid = $1 and refobjsubid = key.attnum and deptype = 'i'
       union all
       select refobjid from key
       join pg_attrdef on adrelid = $1 and adnum = key.attnum
       join pg_depend on classid = 'pg_attrdef'::regclass and objid = pg_attrdef.oid
         and refclassid = 'pg_class'::regclass)
     select seqrelid::regclass::text as name, seqincrement as increment, seqmax as max,
       pg_has_role(relowner, 'usage') as owned,
       has_sequence_privilege(seqrelid, 'select')
         and has_sequence_privilege(seqrelid, 'update') as movable
     from candidates join pg_sequence on seqrelid = candidates.oid join pg_class using (oid)
     where seqincrement > 0`,
    [tableOid, keyColumn],
  );
  return sequence;
}

/**
 * Makes a later plain INSERT follow on from `lastKey`. Never moves the sequence backwards.
 * Call it last: `setval`, for a role that does not own the sequence, survives a rollback.
 */
export async function moveSequence(
  tx: Session,
  { name, increment, max, owned }: KeySequence,
  lastKey: bigint,
): Promise<void> {
  const behind = `last_value + case when is_called then ${increment} else 0 end::numeric <= $1`;
  const next = lastKey + BigInt(increment);
  if (!owned || next > BigInt(max)) {
    await tx.execute(`select setval($2, least($1, ${max})::bigint) from ${name} where ${behind}`, [
      lastKey,
      name,
    ]);
    return;
  }
  // This changes nothing, but its lock holds nextval off between the read and the restart.
  await tx.execute(`alter sequence ${name} increment by ${increment}`);
  if ((await tx.execute(`select from ${name} where ${behind}`, [lastKey])) === 1) {
    await tx.execute(`alter sequence ${name} restart with ${next}`);
  }
}
