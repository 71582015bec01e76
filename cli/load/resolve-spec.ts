import type { Option } from 'commander';
import { checkSpec } from '../../client/check-spec.js';
import { GapfreeError } from '../../core/errors.js';
import { type Fields, isFields } from '../../core/fields.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import type { Spec } from '../../core/spec.js';
import { withColumnFlags } from './column-flags.js';
import { cursorFlags, withCursor } from './cursor-flags.js';
import { withExpectFlags } from './expect-flags.js';
import { mergeFlags } from './merge-flags.js';
import { readFlags } from './read-flags.js';
import type { SpecFile } from './spec-file.js';

/** Flags by the spec's field names, apart from these few. Only those given are present. */
export interface SpecFlags extends Fields {
  key?: string;
  keyStart?: string;
  keyStrategy?: string;
}

export interface ResolvedSpec {
  /** As the workflow takes it. */
  spec: Spec;
  parsed: ParsedSpec;
  /** Where its relative sources start. Not joined to them, as it may hold glob characters. */
  cwd: string;
}

/** Lays the command line over the spec file, and validates the outcome. */
export function resolveSpec(sources: string[], flags: SpecFlags, file?: SpecFile): ResolvedSpec {
  const base = file ? file.content : {};
  const spec = isFields(base) ? underFlags(base, sources, flags) : base;
  if (!file) requireArguments(sources, flags);
  const parsed = checkSpec(spec);
  const cwd = file && sources.length === 0 ? file.folder : process.cwd();
  return { spec: spec as Spec, parsed, cwd };
}

export function underFlags(spec: Fields, sources: string[], flags: SpecFlags): Fields {
  const laid = withColumnFlags(withFlags(spec, sources, flags), flags, spec);
  return withExpectFlags(withWindow(laid));
}

function withFlags(base: Fields, sources: string[], flags: SpecFlags): Fields {
  const {
    key,
    keyStart,
    keyStrategy,
    keyReuse,
    keyFromDate,
    orderBy,
    transform,
    partitionBy,
    partitionPer,
    ...others
  } = flags;
  const pick = (options: Option[], wanted = true): Fields => {
    const names = options.map((flag) => flag.attributeName());
    return defined(
      Object.fromEntries(
        Object.entries(others).filter(([name]) => names.includes(name) === wanted),
      ),
    );
  };
  const section = (flags.mode ?? base.mode) === 'dimension' ? 'dimension' : 'merge';
  const ofSection = pick(mergeFlags());
  return defined({
    ...base,
    ...pick([...readFlags(), ...mergeFlags(), ...cursorFlags()], false),
    ...(Object.keys(ofSection).length > 0 && {
      [section]: { ...(isFields(base[section]) && base[section]), ...ofSection },
    }),
    ...(transform !== undefined && {
      transform: { ...(isFields(base.transform) && base.transform), name: transform },
    }),
    ...((partitionBy ?? partitionPer) !== undefined && {
      partitionBy: {
        ...(isFields(base.partitionBy) && base.partitionBy),
        ...defined({ column: partitionBy, per: partitionPer }),
      },
    }),
    source: withCursor(withReadOptions(withFiles(base.source, sources), pick(readFlags())), flags),
    key: withKeyFields(
      base.key,
      defined({
        column: key,
        start: keyStart,
        strategy: keyStrategy,
        reuse: keyReuse,
        fromDate: keyFromDate,
        orderBy,
      }),
    ),
  });
}

/** Gathers the `--replace-…` flags into `replace`. Those of one form displace the spec's other forms. */
function withWindow(spec: Fields): Fields {
  const {
    replaceColumn: column,
    replaceFrom: from,
    replaceTo: to,
    replacePer: per,
    replaceBy: by,
    ...rest
  } = spec;
  const given = defined({ column, from, to, per, by });
  if (Object.keys(given).length === 0) return rest;
  const base = isFields(rest.replace) && !by ? rest.replace : {};
  const kept = {
    column: base.column,
    ...(!per && { from: base.from, to: base.to }),
    ...(!from && !to && { per: base.per }),
  };
  return { ...rest, replace: defined({ ...kept, ...given }) };
}

/** Other files are still read in the way that the spec describes. */
function withFiles(source: unknown, files: string[]): unknown {
  if (files.length === 0) return source;
  if (isFields(source) && !['rows', 'query', 'table', 'sideBySide'].some((kind) => kind in source))
    return { ...source, files };
  return files.length === 1 ? files[0] : { files };
}

function withReadOptions(source: unknown, options: Fields): unknown {
  if (Object.keys(options).length === 0) return source;
  if (Array.isArray(source)) return source.map((entry) => withReadOptions(entry, options));
  if (typeof source === 'string') return { files: source, ...options };
  if (isFields(source) && 'sideBySide' in source) {
    return { ...source, sideBySide: withReadOptions(source.sideBySide, options) };
  }
  return isFields(source) ? { ...source, ...options } : source;
}

function withKeyFields(key: unknown, fields: Fields): unknown {
  if (Object.keys(fields).length === 0) return key;
  return { ...(isFields(key) ? key : defined({ column: key })), ...fields };
}

function requireArguments(sources: string[], flags: SpecFlags): void {
  const missing = [
    ...(sources.length === 0 ? ['the files to load'] : []),
    ...(flags.table === undefined ? ['the table (--table)'] : []),
  ];
  if (missing.length === 0) return;
  throw new GapfreeError('INVALID_USAGE', `Name ${missing.join(' and ')}, or give a --spec.`, {
    remedy: 'For example: gapfree load data/articles.csv --table articles',
  });
}

function defined(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}
