import { InvalidArgumentError, Option } from 'commander';
import { defaultConnection } from '../core/names.js';

const logLevels = ['error', 'warn', 'info', 'debug'] as const;
export type LogLevel = (typeof logLevels)[number];

const unitPowers: Record<string, number> = { '': 0, k: 1, m: 2, g: 3 };

export function connectionOption(): Option {
  return new Option('--connection <name>', 'the warehouse in GAPFREE_CONNECTION_<NAME>').default(
    defaultConnection,
    'DATABASE_URL',
  );
}

export function logLevelOption(fallback: LogLevel): Option {
  return new Option('--log-level <level>', "how much of the worker's log to print")
    .choices(logLevels)
    .default(fallback);
}

export function positiveInteger(text: string): number {
  if (!/^[1-9]\d{0,14}$/.test(text)) {
    throw new InvalidArgumentError('It must be a whole number, 1 or more.');
  }
  return Number(text);
}

/** `65536`, `64KB`, `1.5 GiB`. Units are powers of 1,024, as in PostgreSQL's settings. */
export function byteSize(text: string): number {
  const match = /^(\d+(?:\.\d+)?) ?(?:([kmg])(?:i?b)?|b)?$/.exec(text.toLowerCase());
  const bytes = match ? Math.floor(Number(match[1]) * 1024 ** unitPowers[match[2] ?? '']) : 0;
  if (bytes < 1) throw new InvalidArgumentError('It must be a size such as 65536, 64KB or 16MB.');
  return bytes;
}

/** Collects the values of a flag that may be given more than once. */
export function repeated(word: string, earlier: string[] = []): string[] {
  return [...earlier, word];
}

/** The spec checks what is no count. */
export function countOrShare(text: string): number | string {
  return /^\d+$/.test(text) ? Number(text) : text;
}
