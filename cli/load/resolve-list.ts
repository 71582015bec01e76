import { GapfreeError } from '../../core/errors.js';
import { isFields } from '../../core/fields.js';
import { readFlags } from './read-flags.js';
import { type ResolvedSpec, resolveSpec, type SpecFlags } from './resolve-spec.js';

/** These describe one table, so they cannot be meant for every spec of a list. */
const flagsOfOneTable = {
  table: '--table',
  key: '--key',
  keyStart: '--key-start',
  keyStrategy: '--key-strategy',
  keyFromDate: '--key-from-date',
  orderBy: '--order-by',
  mode: '--mode',
  exclude: '--exclude',
  where: '--where',
  expectSum: '--expect-sum',
  expectUnique: '--expect-unique',
  transform: '--transform',
  cursor: '--cursor',
  lookBack: '--look-back',
  cursorStart: '--cursor-start',
  cursorKey: '--cursor-key',
  cursorName: '--cursor-name',
};

/** Lays the flags over each spec of a list, and validates them all. */
export function resolveList(
  list: unknown[],
  folder: string,
  sources: string[],
  flags: SpecFlags,
): ResolvedSpec[] {
  if (list.length === 0) {
    throw new GapfreeError('INVALID_SPEC', 'The list of specs is empty.', {
      remedy: 'List at least one, such as: - {source: articles.csv, table: articles}',
    });
  }
  refuseFlagsOfOneTable(sources, flags, 'a list of specs');
  const claimed = new Set<string>();
  return list.map((content, at) => {
    try {
      const resolved = resolveSpec([], flagsFor(content, flags), { content, folder });
      claimIdempotencyKey(resolved, claimed);
      return resolved;
    } catch (error) {
      throw inList(error, at, list.length);
    }
  });
}

/** Says which spec of a list a fault is in, when it was found before any of them ran. */
export function inList(error: unknown, at: number, length: number): unknown {
  if (!(error instanceof GapfreeError)) return error;
  return new GapfreeError(error.code, `Spec ${at + 1} of ${length}: ${error.problem}`, {
    ...error.parts,
    outcome: 'None of the list was run.',
  });
}

export function refuseFlagsOfOneTable(sources: string[], flags: SpecFlags, whole: string): void {
  const given = Object.entries(flagsOfOneTable).find(([name]) => flags[name] !== undefined);
  const refused = sources.length > 0 ? 'A source on the command line' : given?.[1];
  if (!refused) return;
  throw new GapfreeError('INVALID_USAGE', `${refused} cannot apply to ${whole}.`, {
    remedy: 'Write it in the spec that it is meant for.',
  });
}

function claimIdempotencyKey({ parsed }: ResolvedSpec, claimed: Set<string>): void {
  if (parsed.idempotencyKey === undefined) return;
  const claim = JSON.stringify([parsed.connection, parsed.table, parsed.idempotencyKey]);
  if (claimed.has(claim)) {
    throw new GapfreeError('INVALID_SPEC', 'An earlier spec has this table and idempotencyKey.', {
      remedy: 'Those make one load. Give each spec of the table an idempotencyKey of its own.',
    });
  }
  claimed.add(claim);
}

/** Read options are for files, and file memory is for appends. */
export function flagsFor(spec: unknown, flags: SpecFlags): SpecFlags {
  if (!isFields(spec)) return flags;
  const { source, mode = 'append' } = spec;
  const hasFiles = !isFields(source) || !('rows' in source || 'connection' in source);
  const unfit = [
    ...(hasFiles ? [] : readFlags().map((flag) => flag.attributeName())),
    ...(hasFiles && mode === 'append' ? [] : ['reload', 'onChangedFile', 'onSameContent']),
  ];
  return Object.fromEntries(Object.entries(flags).filter(([name]) => !unfit.includes(name)));
}
