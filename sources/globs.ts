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
