import { excerpt } from '../../core/text.js';
import { serverErrorOf } from '../database-errors.js';

export interface CopyRefusal {
  /** Among the rows sent, from 0. */
  row: number;
  /** Among the staged columns, without the key. */
  column?: number;
  reason: string;
}

const stagingName = /"?stage_[0-9a-f]{32}_\d+_[a-z\d]+_[0-9a-f]{8}"?/;

/** Reads which value PostgreSQL refused, for the types that only it can judge. */
export function copyRefusalOf(error: unknown): CopyRefusal | undefined {
  const refusal = serverErrorOf(error);
  // Some types' input functions raise syntax or internal errors rather than data errors.
  if (!refusal || !/^(22|23|42|54|XX000)/.test(refusal.code ?? '')) return undefined;
  const line = refusal.where?.split('\n').find((each) => stagingName.test(each));
  if (!line) return undefined;
  // The words and their order follow the server's language. Only the value always comes last.
  const [place] = line.replace(stagingName, ' ').split(/[:："«»]/, 1);
  const column = /\bc(\d+)/.exec(place);
  const row = /(?<![c\d])\d+/.exec(place);
  if (!row) return undefined;
  return {
    row: Number(row[0]) - 1,
    column: column ? Number(column[1]) : undefined,
    reason: excerpt(refusal.message, 400),
  };
}
