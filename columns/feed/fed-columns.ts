import type { FedColumn } from '../../core/feed.js';
import type { TableColumn } from '../../core/table-shape.js';
import { quoted } from '../../core/text.js';
import { type Warning, warning } from '../../core/warnings.js';
import { foldName, signsIn } from '../names.js';

export type FedByName = ReadonlyMap<string, FedColumn>;

/** A new column that has taken the name of a renamed one takes over its sources too. */
export function fedByName(fed: readonly FedColumn[], table: readonly TableColumn[]): FedByName {
  const byName = new Map(fed.map((column) => [column.name, column]));
  const present = new Set(table.map(({ name }) => name));
  for (const column of fed) {
    const { name, firstName } = column;
    if (byName.has(firstName) || !present.has(firstName)) continue;
    byName.set(firstName, { ...column, name: firstName, inferred: undefined });
    byName.set(name, { ...column, sources: [], mapped: [], filled: false });
  }
  return byName;
}

export function labelsOf(fed: FedColumn | undefined): string[] {
  return fed ? [...fed.sources, ...fed.mapped] : [];
}

/**
 * The label of a source that filled the column and is surely not this one, though their names are
 * alike: `Margin $` for `Margin %`, or the second `Margin`, in `margin_2`, for `Margin 2`.
 */
export function otherSource(label: string, fed: FedColumn | undefined): string | undefined {
  if (!fed?.filled || label === fed.name) return undefined;
  const namesakes = namesakesOf(label, fed);
  if (namesakes.length === 0) {
    const stem = /^(.+)_\d+$/.exec(fed.name)?.[1];
    return stem && fed.sources.find((source) => foldName(source) === foldName(stem));
  }
  const signs = signsIn(label);
  const differs = (other: string): boolean => ![signs, ''].includes(signsIn(other));
  return signs && namesakes.every(differs) ? namesakes[0] : undefined;
}

/** Tells of a match by name that a sign such as `%` puts in doubt. */
export function doubtAbout(
  label: string,
  name: string,
  fed: FedByName,
  unused: ReadonlySet<string>,
): Warning | undefined {
  if (label === name) return undefined;
  const signs = signsIn(label);
  const namesakes = fed.get(name)?.filled ? namesakesOf(label, fed.get(name)) : [];
  let doubt: string | undefined;
  if (namesakes.length > 0 && namesakes.every((other) => signsIn(other) !== signs)) {
    doubt = `which earlier loads filled from ${quoted(namesakes[0])}`;
  } else if (signs && !fed.has(name) && unused.has(`${name}_2`)) {
    doubt = `although it might belong in ${quoted(`${name}_2`)}`;
  }
  if (!doubt) return undefined;
  return warning(
    'COLUMN_GUESSED',
    `${quoted(label)} is loaded into ${quoted(name)}, ${doubt}. ` +
      `To settle that, set columns: {${quoted(name)}: {from: ${quoted(label)}}}, or name another column.`,
    { column: name },
  );
}

function namesakesOf(label: string, fed: FedColumn | undefined): string[] {
  return labelsOf(fed).filter((other) => other === label || foldName(other) === foldName(label));
}
