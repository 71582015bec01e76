import { GapfreeError } from '../../../core/errors.js';
import { limits } from '../../../core/limits.js';
import { canonicalType } from '../../../core/sql-type.js';
import { listed, quoted } from '../../../core/text.js';
import type { ColumnTypes, Transform, Transforms } from '../../../core/transform.js';
import type { Declared } from '../../load/current-load.js';

/** Throws `INVALID_SETTING` for the first that cannot work, so that a worker fails as it starts. */
export function checkTransforms(transforms: Transforms = {}): void {
  for (const [name, transform] of Object.entries(transforms)) {
    const fault = faultOf(transform);
    if (!fault) continue;
    throw new GapfreeError('INVALID_SETTING', `The transform ${quoted(name)} ${fault}.`, {
      remedy: 'Write it as { columns: { name: "text" }, row: (row) => ({ name: row.name }) }.',
    });
  }
}

function faultOf(transform: Transform | undefined): string | undefined {
  const { columns, passThrough, input, row, rows, setUp, tearDown } = transform ?? {};
  const count = columns && typeof columns === 'object' ? Object.keys(columns).length : 0;
  if (passThrough !== undefined && typeof passThrough !== 'boolean') {
    return 'has a passThrough that is neither true nor false';
  }
  if (count === 0 && !passThrough) return 'declares no columns';
  if (count > limits.columns) return `declares more than ${limits.columns} columns`;
  if (!row === !rows) return 'must have either row or rows';
  for (const [name, given] of Object.entries({ row, rows, setUp, tearDown })) {
    if (given && typeof given !== 'function') return `has a ${name} that is not a function`;
  }
  const wrong = [columns, input]
    .flatMap((types) => Object.entries(types ?? {}))
    .find(([, type]) => typeof type !== 'string' || !canonicalType(type));
  return wrong && `gives ${quoted(wrong[0])} the unknown type ${quoted(String(wrong[1]))}`;
}

export function findTransform(transforms: Transforms = {}, name: string): Transform {
  if (Object.hasOwn(transforms, name)) return transforms[name];
  const names = Object.keys(transforms).map((known) => quoted(known));
  const others = names.length > 0 ? ` It has ${listed(names)}.` : '';
  throw new GapfreeError(
    'UNKNOWN_TRANSFORM',
    `The worker has no transform ${quoted(name)}.${others}`,
    { remedy: 'Register it on every worker of the task queue, as with --transforms FILE.' },
  );
}

export function declared(types: ColumnTypes = {}): Declared {
  return Object.entries(types).map(([name, type]) => [name, canonicalType(type) ?? 'text']);
}
