import { createHash } from 'node:crypto';
import { limits } from '../core/limits.js';
import { excerpt, quoted } from '../core/text.js';
import type { Warning } from '../core/warnings.js';
import { warning } from '../core/warnings.js';

export interface NamedColumn {
  /** The same in every file that has this column, in any order or letter case. */
  id: string;
  /** As the file has it, cut to a size that is safe in a message. */
  spelling: string;
  /** What a created table calls it. */
  name: string;
  /** Set where the name is not simply the spelling in snake_case. */
  warning?: Warning;
  /** Records may lack it. */
  optional?: boolean;
  /** The type that its format gives it. */
  declared?: string;
  /** As in `SourceColumn`. */
  source?: number;
  style?: string;
}

const systemColumns = new Set(['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid']);

/** Keeps accents and other scripts. A name made only of symbols, such as `%`, keeps those. */
export function snakeCase(spelling: string): string {
  const visible = spelling
    .normalize('NFC')
    .replace(/\p{Cf}/gu, '')
    .replace(/[\p{Cc}\p{Cs}]/gu, ' ');
  const words = visible
    .replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu}\p{Ll})|(?<=\p{Ll})(?=\p{Lu})/gu, ' ')
    // HTTPStatus is two words, but URLs is one.
    .replace(/(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/gu, ' ')
    .toLowerCase()
    .match(/[\p{L}\p{M}\p{N}]+/gu);
  return (words ?? visible.match(/\S+/g) ?? []).join('_');
}

/** Equal for `Order ID`, `orderId` and `ORDERID`, but not for `q1_1` and `q11`. */
export function foldName(spelling: string): string {
  // Going through upper case makes ß and SS agree.
  return snakeCase(spelling.toLowerCase().toUpperCase()).replace(/(?<!\p{N})_|_(?!\p{N})/gu, '');
}

/** The signs that change what a name means, as in `Margin %` and `Margin $`. */
export function signsIn(spelling: string): string {
  return (spelling.normalize('NFKC').match(/[\p{Sc}\p{Sm}%‰#°]/gu) ?? []).sort().join('');
}

/** Equal for two spellings of one source column. */
export function likenessOf(spelling: string): string {
  return foldName(spelling) + signsIn(spelling);
}

/** The name itself, or else with the first number that makes it free. */
export function freeName(name: string, taken: ReadonlySet<string>): string {
  let free = name;
  for (let suffix = 2; taken.has(free); suffix++) free = withSuffix(name, `_${suffix}`);
  return free;
}

/**
 * Gives each column of a header a distinct name. Only columns that are spelled exactly alike, or
 * not at all, depend on their position, so a file in another order never swaps two columns.
 */
export function nameColumns(
  spellings: readonly string[],
  identify: (spelling: string) => string = likenessOf,
): NamedColumn[] {
  const drafts = spellings.map(draft);
  const wanted = new Set(drafts.map(({ name }) => name));
  const given = new Set<string>();
  const repeats = new Map<string, number>();
  /** By contested name, the first number that may still be free. */
  const suffixes = new Map<string, number>();
  const named: NamedColumn[] = [];

  for (const { position, spelling, name: first, reason } of drafts.sort(byPrecedence)) {
    let name = first;
    while (given.has(name) || (name !== first && wanted.has(name))) {
      const suffix = suffixes.get(first) ?? 2;
      suffixes.set(first, suffix + 1);
      name = withSuffix(first, `_${suffix}`);
    }
    given.add(name);

    const fold = shortened(identify(spelling));
    const repeat = (repeats.get(fold) ?? 0) + 1;
    repeats.set(fold, repeat);

    named[position] = { id: `${fold}#${repeat}`, spelling: excerpt(spelling), name };
    const why = reason ?? (name === first ? undefined : `another column is ${quoted(first)}`);
    if (why) {
      const column = `Column ${position + 1} (${quoted(spelling)})`;
      named[position].warning = warning(
        'COLUMN_RENAMED',
        `${column} is loaded as ${quoted(name)}, because ${why}.`,
        { column: name },
      );
    }
  }
  return named;
}

/** Cuts between characters, as PostgreSQL does. */
export function cutToBytes(text: string, length: number): string {
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(length));
  return text.slice(0, read);
}

interface Draft {
  position: number;
  spelling: string;
  name: string;
  reason?: string;
}

function draft(spelling: string, position: number): Draft {
  const name = snakeCase(spelling);
  const renamed = (to: string, reason: string): Draft => ({ position, spelling, name: to, reason });
  if (name === '') return renamed(`column_${position + 1}`, 'it has no name');
  if (systemColumns.has(name)) return renamed(`${name}_`, 'PostgreSQL keeps that name for itself');
  if (Buffer.byteLength(name) > limits.nameBytes) {
    return renamed(shortened(name), `a name has at most ${limits.nameBytes} bytes`);
  }
  return { position, spelling, name };
}

/** Who gets a contested name: the plainest spelling, whatever the order of the header. */
function byPrecedence(a: Draft, b: Draft): number {
  const distance = ({ spelling, name, reason }: Draft): number => {
    if (reason) return 2;
    return spelling.trim().toLowerCase() === name ? 0 : 1;
  };
  const compare = (x: string, y: string): number => Number(x > y) - Number(x < y);
  return (
    distance(a) - distance(b) ||
    compare(a.spelling.trim().toLowerCase(), b.spelling.trim().toLowerCase()) ||
    compare(b.spelling.trim(), a.spelling.trim()) ||
    a.position - b.position
  );
}

/** A digest stands for the part cut off, so that long names which begin alike stay apart. */
function shortened(name: string): string {
  if (Buffer.byteLength(name) <= limits.nameBytes) return name;
  return withSuffix(name, `_${createHash('sha256').update(name).digest('hex').slice(0, 8)}`);
}

function withSuffix(name: string, suffix: string): string {
  return cutToBytes(name, limits.nameBytes - suffix.length).replace(/_$/, '') + suffix;
}
