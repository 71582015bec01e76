import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Option } from 'commander';
import { GapfreeError, messageOf } from '../core/errors.js';
import type { Transforms } from '../core/transform.js';

export function transformsOption(): Option {
  return new Option('--transforms <file>', 'a JavaScript module that exports transforms by name');
}

/** A module's named exports, and the fields of its default export. */
export async function importTransforms(file: string | undefined): Promise<Transforms> {
  if (file === undefined) return {};
  const refuse = (problem: string): GapfreeError =>
    new GapfreeError('INVALID_USAGE', problem, {
      where: { file },
      remedy: 'Give --transforms a JavaScript module with: export const NAME = { columns, row }.',
    });
  const module = await import(pathToFileURL(resolve(file)).href).catch((error: unknown) => {
    throw refuse(`The transforms cannot be imported: ${messageOf(error)}`);
  });
  const exported = Object.entries({ ...module.default, ...module });
  const found = exported.filter(
    ([name, value]) => !['default', 'module.exports'].includes(name) && isMeantAsTransform(value),
  );
  if (found.length === 0) throw refuse('It exports no transform by name.');
  const transforms = Object.fromEntries(found) as Transforms;
  (await import('../steps/read/transform/registry.js')).checkTransforms(transforms);
  return transforms;
}

function isMeantAsTransform(value: unknown): boolean {
  return ['columns', 'row', 'rows'].some((field) => field in Object(value));
}
