import { limits } from '../core/limits.js';
import type { TableColumn } from '../core/table-shape.js';
import { groupBy } from './group-by.js';
import { cutToBytes, foldName, type NamedColumn } from './names.js';

interface Likeness {
  source(column: NamedColumn): string;
  target(name: string): string;
  /** A loose likeness counts only where it leaves no choice. */
  loose?: boolean;
}

const asIs = (name: string): string => name;
const cut = (name: string): string => cutToBytes(name, limits.nameBytes);

/** Closest first. */
const likenesses: Likeness[] = [
  { source: ({ spelling }) => spelling, target: asIs },
  { source: ({ spelling }) => spelling.trim(), target: asIs },
  { source: ({ name }) => name, target: asIs },
  { source: ({ spelling }) => spelling.trim().toLowerCase(), target: lowerCase, loose: true },
  { source: ({ spelling }) => foldName(spelling), target: foldName, loose: true },
  // A table made by hand from a long name has it as PostgreSQL cut it.
  { source: ({ spelling }) => foldName(cut(spelling)), target: foldName, loose: true },
];

/** The table's column for each source column, where there is one. None is used twice. */
export function matchColumns(
  sources: readonly NamedColumn[],
  targets: readonly TableColumn[],
): (TableColumn | undefined)[] {
  const matches = new Map<NamedColumn, TableColumn>();
  for (const { source, target, loose } of likenesses) {
    const taken = new Set(matches.values());
    const free = groupBy(
      targets.filter((column) => !taken.has(column)),
      ({ name }) => target(name),
    );
    const waiting = sources.filter((column) => !matches.has(column));
    for (const [name, rivals] of groupBy(waiting, source)) {
      const found = free.get(name);
      if (!found || (loose && (found.length > 1 || rivals.length > 1))) continue;
      matches.set(rivals[0], found[0]);
    }
  }
  return sources.map((column) => matches.get(column));
}

function lowerCase(name: string): string {
  return name.toLowerCase();
}
