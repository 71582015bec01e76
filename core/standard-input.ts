import { GapfreeError } from './errors.js';
import type { ParsedSpec } from './parse-spec.js';

/** The source that stands for standard input. A file of that name is `./-`. */
export const standardInputName = '-';

type Sources = Pick<ParsedSpec, 'sources'>;

export function readsStandardInput(spec: Sources): boolean {
  return timesNamed(spec) > 0;
}

/** `why` completes "cannot be read". */
export function standardInputRefused(why: string): GapfreeError {
  return new GapfreeError('INVALID_USAGE', `Standard input ("-") cannot be read ${why}.`, {
    remedy:
      'Pipe the data into a plain `gapfree load -`, or save it to a file and name that. ' +
      'A file called "-" is "./-".',
  });
}

export function assertStandardInputOnce(specs: Sources[]): void {
  if (specs.reduce((times, spec) => times + timesNamed(spec), 0) > 1) {
    throw standardInputRefused('twice');
  }
}

function timesNamed({ sources }: Sources): number {
  return sources.flatMap(({ files }) => files).filter((name) => name === standardInputName).length;
}
