import { Option } from 'commander';
import { GapfreeError, messageOf } from '../core/errors.js';
import type { Hooks } from '../core/hooks.js';
import { importExports } from './user-module.js';

export function hooksOption(): Option {
  return new Option('--hooks <file>', 'a JavaScript module that exports hooks by name');
}

export async function importHooks(file: string | undefined): Promise<Hooks> {
  if (file === undefined) return {};
  const refuse = (problem: string): GapfreeError =>
    new GapfreeError('INVALID_USAGE', problem, {
      where: { file },
      remedy: 'Give --hooks a JavaScript module with: export async function NAME(event) { … }',
    });
  const exported = await importExports(file).catch((error: unknown) => {
    throw refuse(`The hooks cannot be imported: ${messageOf(error)}`);
  });
  const found = exported.filter(([, value]) => typeof value === 'function');
  if (found.length === 0) throw refuse('It exports no function by name.');
  return Object.fromEntries(found) as Hooks;
}
