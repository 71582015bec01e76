import { identifier } from '../sql.js';
import type { Scratch } from '../staging/scratch.js';
import {
  type Model,
  sameMember,
  stagedNames,
  valuesOfMember,
  without,
  workTable,
} from './model.js';
import { isCurrent } from './validity.js';

/**
 * Every row of each member that may change. A snapshot has few, so no later step reads all of it.
 * A `timed` row cannot be passed over for being like the current version: it may be a change back.
 * The source has `most` rows or fewer.
 */
export async function findCandidates(
  model: Model,
  { source, timed, most }: { source: string; timed: boolean; most: number },
): Promise<Scratch> {
  const { tx, naturalKey } = model;
  const found = await workTable(model, 'candidates', timed ? source : unlikeCurrent(model, source));
  await tx.execute(`analyze ${found.table} (k, t, ${stagedNames(naturalKey)})`);
  if (timed || found.rows === 0 || found.rows === most) return found;

  // A row that changes nothing still counts against a duplicate that would.
  const ofCandidates = `select * from (${source}) s where (${stagedNames(naturalKey)})
    in (select ${stagedNames(naturalKey)} from ${found.table})`;
  const { table } = await workTable(model, 'alike', without(ofCandidates, found.table));
  const alike = await tx.execute(`insert into ${found.table} table ${table}`);
  return { ...found, rows: found.rows + alike };
}

function unlikeCurrent(model: Model, source: string): string {
  const { table, key, comparison, validity, inferred } = model;
  const alike = [
    sameMember(model, 's', 'd'),
    isCurrent(validity, 'd'),
    `not ${comparison.differFromRow(valuesOfMember(model), 's', 'd')}`,
  ];
  if (validity) alike.push(`coalesce(d.${identifier(validity.from)} <= s.t, true)`);
  if (model.deletes) alike.push('not s.gone');
  if (inferred) alike.push(`not exists (select from ${inferred} i where i.key = d.${key})`);
  return `select * from (${source}) s
    where not exists (select from ${table} d where ${alike.join(' and ')})`;
}
