import type { Dialect, Dump } from './dialect.js';

const BACKSLASH = 0x5c;

/** What a letter stands for after a backslash. Any other character stands for itself. */
const letters: Record<Dump, Record<string, number | undefined>> = {
  mysql: { 0: 0, b: 8, t: 9, n: 10, r: 13, Z: 26 },
  postgres: { b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 },
};
const byteCode = /^(?:[0-7]{1,3}|x[\da-fA-F]{1,2})/;

export function isEscape(bytes: Buffer, at: number, { quote, delimiter }: Dialect): boolean {
  const next = bytes[at + 1];
  return bytes[at] === BACKSLASH && (next === quote || next === delimiter || next === BACKSLASH);
}

/** Copies a field to `to` without its escapes, and returns the copy's end. */
export function undoEscapes(
  bytes: Buffer,
  start: number,
  end: number,
  to: number,
  dialect: Dialect,
  doubled: number,
): number {
  const { backslash } = dialect;
  let written = to;
  for (let at = start; at < end; at++) {
    if (bytes[at] === doubled || (backslash && isEscape(bytes, at, dialect))) at++;
    bytes[written++] = bytes[at];
  }
  return written;
}

/** Like `undoEscapes`, by the rules of `LOAD DATA` or of `COPY FROM`. */
export function undoDumpEscapes(
  bytes: Buffer,
  start: number,
  end: number,
  to: number,
  dump: Dump,
  doubled: number,
): number {
  let written = to;
  for (let at = start; at < end; at++) {
    if (bytes[at] !== BACKSLASH || at + 1 === end) {
      if (bytes[at] === doubled) at++;
      bytes[written++] = bytes[at];
      continue;
    }
    const next = String.fromCharCode(bytes[++at]);
    const code =
      dump === 'postgres' && (next === 'x' || next <= '7')
        ? byteCode.exec(bytes.toString('latin1', at, Math.min(end, at + 3)))?.[0]
        : undefined;
    if (code === undefined) {
      bytes[written++] = letters[dump][next] ?? bytes[at];
    } else {
      bytes[written++] = Number(next === 'x' ? `0${code}` : `0o${code}`);
      at += code.length - 1;
    }
  }
  return written;
}
