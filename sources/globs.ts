import picomatch from 'picomatch';
import { GapfreeError } from '../core/errors.js';

/** Braces multiply, so a short pattern could otherwise stand for millions. */
const mostAlternatives = 1000;

export function isGlob(name: string): boolean {
  return /[*?[{\\]/.test(name);
}

/** Tests one name, not a path. As in a shell, parentheses and bars are ordinary characters. */
export function nameMatcher(glob: string): (name: string) => boolean {
  const escaped = glob.replace(/\\.|[()|"]/gs, (text) => (text.length > 1 ? text : `\\${text}`));
  const matches = picomatch(escaped, {
    dot: true,
    nonegate: true,
    noextglob: true,
    posix: true,
    flags: 's',
  });
  return (name) => matches(name);
}

/** Spells out the braces that span folders, `{a/b,c}`, so that a glob can be split at its slashes. */
export function alternatives(pattern: string): string[] {
  const done: string[] = [];
  const waiting = [pattern];
  for (let glob = waiting.pop(); glob !== undefined; glob = waiting.pop()) {
    const braces = /\{[^{}]*\/[^{}]*\}/.test(glob.replace(/\{[^{}/]*\}/g, ''))
      ? /\{([^{}]*,[^{}]*)\}/.exec(glob)
      : null;
    if (!braces) done.push(glob);
    else {
      const [before, after] = [
        glob.slice(0, braces.index),
        glob.slice(braces.index + braces[0].length),
      ];
      for (const choice of braces[1].split(',')) waiting.push(before + choice + after);
    }
    if (done.length + waiting.length > mostAlternatives) {
      throw new GapfreeError(
        'LIMIT_EXCEEDED',
        'The braces of this glob have too many combinations.',
        {
          where: { file: pattern },
          remedy: 'Use wildcards, or list several sources.',
        },
      );
    }
  }
  return done;
}

/** Hidden files, the markers of Spark and Hadoop, Office's locks and unfinished downloads. */
export function isHiddenOrTemporary(name: string): boolean {
  return /^(\.|_|~\$)|\.(tmp|part)$/i.test(name);
}

/** Tests a whole path against a glob's names, for places that list all of their files at once. */
export function namesMatcher(names: string[]): (path: string) => boolean {
  const steps = names.map((name) => (name === '**' ? undefined : wildcard(name)));
  return (path) => follows(path.split('/'), steps);
}

export function pathMatcher(pattern: string): (path: string) => boolean {
  const matchers = alternatives(pattern).map((glob) =>
    namesMatcher((glob.endsWith('/') ? `${glob}**` : glob).split('/')),
  );
  return (path) => matchers.some((matches) => matches(path));
}

type Step = (name: string) => boolean;

/** A step that is `undefined` is `**`. A folder at the end of the steps stands for all it holds. */
function follows(path: string[], steps: (Step | undefined)[]): boolean {
  let reached = new Set([0]);
  for (const name of path) {
    const next = new Set<number>();
    for (const at of reached) {
      const step = steps[at];
      if (step) {
        if (step(name)) next.add(at + 1);
        continue;
      }
      if (!isHiddenOrTemporary(name)) next.add(at);
      if (at < steps.length) reached.add(at + 1);
    }
    reached = next;
  }
  return reached.has(steps.length);
}

/** A hidden name matches only where it is written out. */
export function wildcard(glob: string): Step {
  if (!isGlob(glob)) return (name) => name === glob;
  const matches = nameMatcher(glob);
  return (name) => name === glob || (!isHiddenOrTemporary(name) && matches(name));
}
