import { maskPasswords, printable } from '../core/printable.js';

export type LogFormat = 'text' | 'json';

export interface LogRecord {
  level: string;
  message: string;
  meta?: Record<string, unknown>;
}

/** Temporal's own fields that help no reader. A task token also lets its holder finish the task. */
const leftOut = new Set(['taskToken', 'isLocal', 'sdkComponent', 'activityId', 'workflowType']);

/** One line without its end, with passwords masked and control characters escaped. */
export function formatLogLine(
  format: LogFormat,
  { level, message, meta = {} }: LogRecord,
  now = new Date(),
): string {
  const head = { time: now.toISOString(), level: level.toLowerCase(), message };
  const fields = Object.entries(meta).filter(
    ([name, value]) => value !== undefined && !leftOut.has(name) && !(name in head),
  );
  if (format === 'json') return printable(toJson({ ...head, ...Object.fromEntries(fields) }));
  const pairs = fields.map(([name, value]) => `${name}=${toJson(value)}`);
  return printable([head.time, level, maskPasswords(message), ...pairs].join(' '));
}

export function writeLog(format: LogFormat, record: LogRecord): void {
  process.stderr.write(`${formatLogLine(format, record)}\n`);
}

function toJson(value: unknown): string {
  return JSON.stringify(plain(value, 0));
}

const deepest = 4;

/** Errors give up their message and stack only: a driver's error may hold its whole client. */
function plain(value: unknown, depth: number): unknown {
  if (typeof value === 'string') return maskPasswords(value);
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  if (depth === deepest) return '…';
  if (Array.isArray(value)) return value.map((item) => plain(item, depth + 1));
  const source = value instanceof Error ? errorFields(value) : value;
  return Object.fromEntries(Object.entries(source).map(([k, v]) => [k, plain(v, depth + 1)]));
}

function errorFields({ message, stack, type }: Error & { type?: unknown }): object {
  // A step's failure has a code, and its stack would only show where it was wrapped.
  return typeof type === 'string' ? { code: type, message } : { message, stack };
}
