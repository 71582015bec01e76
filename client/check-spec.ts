import { GapfreeError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { type ParsedSpec, parseSpec } from '../core/parse-spec.js';
import { grouped } from '../core/text.js';

/** Throws `INVALID_SPEC` unless the spec is valid, and small enough to send to Temporal. */
export function checkSpec(spec: unknown): ParsedSpec {
  const parsed = parseSpec(spec);
  const bytes = Buffer.byteLength(JSON.stringify(spec));
  if (bytes <= limits.specBytes) return parsed;
  throw new GapfreeError(
    'INVALID_SPEC',
    `The spec, with its list of files or rows, takes ${grouped(bytes)} bytes. ` +
      `The most is ${grouped(limits.specBytes)}.`,
    {
      remedy:
        "Name the folder, or quote the glob so that the shell leaves it: 'data/*.csv'. " +
        'Put more rows than that in a file.',
    },
  );
}
