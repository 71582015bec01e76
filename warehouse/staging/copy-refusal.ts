import { excerpt } from '../../core/text.js';
import { serverErrorOf } from '../database-errors.js';

export interface CopyRefusal {
  /** Among the rows sent, from 0. */
  row: number;
  /** Among the staged columns, without the key. */
  column?: number;
  reason: string;
}

/** Reads which value PostgreSQL refused, for the types that only it can judge. */
export function copyRefusalOf(error: unknown): CopyRefusal | undefined {
  const refusal = serverErrorOf(error);
  // Some types' input functions raise syntax or internal errors rather than data errors.
  if (!refusal || !/^(22|23|42|54|XX000)/.test(refusal.code ?? '')) return undefined;
  // The words around the numbers follow the server's language.
  const place = /COPY stage_\w+\D+(\d+)(?:[^\d"]+c(\d+))?/.exec(refusal.where ?? '');
  if (!place) return undefined;
  return {
    row: Number(place[1]) - 1,
    column: place[2] === undefined ? undefined : Number(place[2]),
    reason: excerpt(refusal.message, 400),
  };
}
