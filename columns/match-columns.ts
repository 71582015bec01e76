import type { FedColumn } from '../core/feed.js';
import { limits } from '../core/limits.js';
import type { TableColumn } from '../core/table-shape.js';
import { type FedByName, otherSource } from './feed/fed-columns.js';
import { groupBy } from './group-by.js';
import { cutToBytes, foldName, likenessOf, type NamedColumn } from './names.js';

/** A source column that looks for its place. It has no label if the spec says where it goes. */
export type Seeker = NamedColumn & { label?: string };

interface Likeness {
  source(column: Seeker): string | undefined;
  target(name: string, fed: FedColumn | undefined): string | string[];
  /** A loose likeness counts only where it leaves no choice. */
  loose?: boolean;
  /** It rests on what the table remembers, not on the column's name. */
  recalled?: boolean;
}

const asIs = (name: string): string => name;
const cut = (name: string): string => cutToBytes(name, limits.nameBytes);

/** Closest first. */
const likenesses: Likeness[] = [
  { source: ({ label, spelling }) => (label === undefined ? spelling : undefined), target: asIs },
  { source: ({ label }) => label, target: (_, fed) => fed?.sources ?? [], recalled: true },
  { source: ({ spelling }) => spelling, target: asIs },
  { source: ({ spelling }) => spelling.trim(), target: asIs },
  {
    source: ({ label }) => label && likenessOf(label),
    target: (_, fed) => [...new Set(fed?.sources.map(likenessOf))],
    loose: true,
    recalled: true,
  },
  { source: ({ name }) => name, target: asIs },
  { source: ({ spelling }) => spelling.trim().toLowerCase(), target: lowerCase, loose: true },
  { source: ({ spelling }) => foldName(spelling), target: foldName, loose: true },
  // A table made by hand from a long name has it as PostgreSQL cut it.
  { source: ({ spelling }) => foldName(cut(spelling)), target: foldName, loose: true },
];

const mappedBefore: Likeness = {
  source: ({ label }) => label,
  target: (_, fed) => fed?.mapped ?? [],
  loose: true,
  recalled: true,
};

/**
 * The table's column for each source column, where there is one. None is used twice. With
 * `mustPlace`, one that matches nothing goes where an earlier spec's `from` sent it.
 */
export function matchColumns(
  sources: readonly Seeker[],
  targets: readonly TableColumn[],
  fed: FedByName = new Map(),
  mustPlace = false,
): (TableColumn | undefined)[] {
  const matches = new Map<Seeker, TableColumn>();
  for (const likeness of mustPlace ? [...likenesses, mappedBefore] : likenesses) {
    const { source, target, loose, recalled } = likeness;
    const waiting = sources.filter((column) => !matches.has(column));
    if (waiting.length === 0 || targets.length === 0) break;
    const taken = new Set(matches.values());
    const keyed = targets
      .filter((column) => !taken.has(column))
      .flatMap((column) =>
        [target(column.name, fed.get(column.name))].flat().map((key) => ({ key, column })),
      );
    const free = groupBy(keyed, ({ key }) => key);
    // No name is empty, and no label.
    for (const [key, rivals] of groupBy(waiting, (column) => source(column) ?? '')) {
      const found = free.get(key);
      if (!found || (loose && (found.length > 1 || rivals.length > 1))) continue;
      const [[seeker], [{ column }]] = [rivals, found];
      const barred = !recalled && seeker.label && otherSource(seeker.label, fed.get(column.name));
      if (barred || taken.has(column)) continue;
      matches.set(seeker, column);
      taken.add(column);
    }
  }
  return sources.map((column) => matches.get(column));
}

function lowerCase(name: string): string {
  return name.toLowerCase();
}
