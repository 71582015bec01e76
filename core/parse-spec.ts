import type { z } from 'zod';
import type { ReadOptions } from './read-options.js';
import { specSchema } from './spec.js';
import { invalidSpec } from './spec-errors.js';

export interface FileSource {
  /** Files, folders and globs, in the order given. */
  files: string[];
  options: ReadOptions;
}

export interface KeySpec {
  column?: string;
  strategy: 'dense';
  start: string;
}

type Checked = z.output<typeof specSchema>;

/** A valid spec with its defaults filled in and its short forms spelled out. */
export interface ParsedSpec extends Omit<Checked, 'source' | 'key'> {
  sources: FileSource[];
  key: KeySpec;
}

/** Throws `INVALID_SPEC`, naming every wrong field. */
export function parseSpec(input: unknown): ParsedSpec {
  const checked = specSchema.safeParse(input, { reportInput: true });
  if (!checked.success) throw invalidSpec(checked.error.issues);
  const { source, key, ...rest } = checked.data;
  return { ...rest, sources: parseSources(source), key: parseKey(key) };
}

function parseSources(source: Checked['source']): FileSource[] {
  return [source].flat().map((entry) => {
    const { files, ...options } = typeof entry === 'string' ? { files: entry } : entry;
    return { files: [files].flat(), options };
  });
}

function parseKey(key: Checked['key'] = {}): KeySpec {
  const given = typeof key === 'string' ? { column: key } : key;
  return {
    column: given.column,
    strategy: given.strategy ?? 'dense',
    start: BigInt(given.start ?? 1).toString(),
  };
}
