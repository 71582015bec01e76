import { folderValue, unescaped } from './folder-values.js';
import { isHttpUrl, withoutQuery } from './urls.js';

export const templateRule = 'must hold {} once, with no * next to it, such as sales_{}.csv';

export function isPathTemplate(template: string): boolean {
  return template.split('{}').length === 2 && !/\*\{\}|\{\}\*/.test(template);
}

/** What a template's `{}` stands for, if the template fits the end of the path. Null is Hive's. */
export function partOfPath(template: string, path: string): string | null | undefined {
  const [wanted, names] = [template, withoutQuery(path)].map(namesIn);
  const shown = isHttpUrl(path) ? names.map(unescaped) : names;
  const holder = wanted.findIndex((name) => name.includes('{}'));
  const fitted = fitNames(wanted, shown);
  const part = fitted && partOfName(wanted[holder], shown[fitted[holder]]);
  const isHiveFolder = wanted[holder].endsWith('={}') && holder < wanted.length - 1;
  return part && isHiveFolder && !isHttpUrl(path) ? folderValue(part) : part;
}

/** An archive counts as a folder. macOS writes accents apart from their letters. */
function namesIn(path: string): string[] {
  return path.normalize('NFC').split(/!?\//);
}

/**
 * The place among `names` of each wanted one, working back from the file's own. A lone `*` takes as
 * few names as it can. Only the latest is ever given more, so the time is at most quadratic.
 */
function fitNames(wanted: string[], names: string[]): number[] | undefined {
  const places: number[] = [];
  let star: number | undefined;
  for (let at = wanted.length - 1, place = names.length - 1; at >= 0; ) {
    if (place < 0) return undefined;
    if (/^\*+$/.test(wanted[at])) star = at;
    if (star === at || partOfName(wanted[at], names[place]) !== undefined) {
      places[at--] = place--;
    } else if (star === undefined) return undefined;
    else [at, place] = [star - 1, --places[star] - 1];
  }
  return places;
}

/** The shortest part for `{}`, or the empty text if the template fits and has none. */
function partOfName(template: string, name: string): string | undefined {
  const [before, after] = template.split('{}').map((side) => side.split('*'));
  if (!after) return fitsWhole(before, name) ? '' : undefined;
  const [start, end] = [earliestEnd(before, name), latestStart(after, name)];
  if (start === undefined || end === undefined || start >= end) return undefined;
  if (after.length > 1) return name.slice(start, name.indexOf(after[0], start + 1));
  if (before.length === 1) return name.slice(start, end);
  const lead = before[before.length - 1];
  return name.slice(name.lastIndexOf(lead, end - 1 - lead.length) + lead.length, end);
}

function fitsWhole(pieces: string[], name: string): boolean {
  if (pieces.length === 1) return name === pieces[0];
  const last = pieces[pieces.length - 1];
  const end = earliestEnd(pieces.slice(0, -1), name);
  return end !== undefined && name.slice(end).endsWith(last);
}

/** Where these pieces end at the earliest, if the first begins the name. */
function earliestEnd([first, ...others]: string[], name: string): number | undefined {
  if (!name.startsWith(first)) return undefined;
  let end = first.length;
  for (const piece of others) {
    const found = name.indexOf(piece, end);
    if (found < 0) return undefined;
    end = found + piece.length;
  }
  return end;
}

/** Where they begin at the latest, if the last ends the name. */
function latestStart(pieces: string[], name: string): number | undefined {
  const reversed = (text: string): string => text.split('').reverse().join('');
  const length = earliestEnd(pieces.map(reversed).reverse(), reversed(name));
  return length === undefined ? undefined : name.length - length;
}
