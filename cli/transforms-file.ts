import { Option } from 'commander';
import { GapfreeError, messageOf } from '../core/errors.js';
import type { Transforms } from '../core/transform.js';
import { importExports } from './user-module.js';

export function transformsOption(): Option {
  return new Option('--transforms <file>', 'a JavaScript module that exports transforms by name');
}

export async function importTransforms(file: string | undefined): Promise<Transforms> {
  if (file === undefined) return {};
  const refuse = (problem: string): GapfreeError =>
    new GapfreeError('INVALID_USAGE', problem, {
      where: { file },
      remedy: 'Give --transforms a JavaScript module with: export const NAME = { columns, row }.',
    });
  const exported = await importExports(file).catch((error: unknown) => {
    throw refuse(`The transforms cannot be imported: ${messageOf(error)}`);
  });
  const found = exported.filter(([, value]) => isMeantAsTransform(value));
  if (found.length === 0) throw refuse('It exports no transform by name.');
  const transforms = Object.fromEntries(found) as Transforms;
  (await import('../steps/read/transform/registry.js')).checkTransforms(transforms);
  return transforms;
}

function isMeantAsTransform(value: unknown): boolean {
  return ['columns', 'row', 'rows'].some((field) => field in Object(value));
}
