import { GapfreeError } from '../../core/errors.js';
import { closest } from '../../core/suggest.js';
import { quoted } from '../../core/text.js';

/**
 * The variables that `--var` gives. One that `content` never uses is refused: were it mistyped, the
 * file's own value would stand, and the load might go to the wrong schema.
 */
export function variablesOfFlags(pairs: string[], content: unknown): Record<string, string> {
  const placeholders = (JSON.stringify(content) ?? '').matchAll(/\$\$\{|\$\{([\w-]+)\}/g);
  const used = [...placeholders].flatMap(([, name]) => name ?? []);
  return Object.fromEntries(
    pairs.map((pair) => {
      const [, name, value] = /^([A-Za-z_][\w-]*)=(.*)$/s.exec(pair) ?? [];
      if (name === undefined) throw notAPair();
      if (!used.includes(name)) throw unused(name, used);
      return [name, value];
    }),
  );
}

/** It is not echoed, as it may be a secret. */
function notAPair(): GapfreeError {
  return new GapfreeError('INVALID_USAGE', '--var takes NAME=VALUE.', {
    remedy: 'For example: --var schema=dev. A name has letters, digits, _ and -.',
  });
}

function unused(name: string, used: string[]): GapfreeError {
  const meant = closest(name, used);
  return new GapfreeError('INVALID_USAGE', `The spec does not use the variable ${quoted(name)}.`, {
    remedy: meant ? `Did you mean ${quoted(meant)}?` : `Write \${${name}} where its value belongs.`,
  });
}
