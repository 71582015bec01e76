import { limits } from './limits.js';

/** Cuts users' text to a size that is safe in a message, a history or the ledger. */
export function excerpt(text: string, length: number = limits.excerptLength): string {
  const whole = text.length <= length ? text : `${text.slice(0, length)}…`;
  // jsonb refuses NUL and half of a surrogate pair.
  return whole.replaceAll('\0', '\\0').replace(/\p{Surrogate}/gu, '\uFFFD');
}

/** Shows a value or a name in a message, with its control characters escaped. */
export function quoted(text: string): string {
  return JSON.stringify(excerpt(text));
}

/** Groups digits the same way in every locale. */
export function grouped(value: number | bigint | string): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1 row`, `2,000 rows`. */
export function counted(count: number | bigint, one: string, many = `${one}s`): string {
  return `${grouped(count)} ${Number(count) === 1 ? one : many}`;
}

/** The first few items, and how many more there are. */
export function listed(items: readonly string[], most = 5): string {
  const shown = items.slice(0, most).join(', ');
  return items.length > most ? `${shown} and ${grouped(items.length - most)} more` : shown;
}
