import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

/** A module's named exports, and the fields of its default export. */
export async function importExports(file: string): Promise<[name: string, value: unknown][]> {
  const module = await import(pathToFileURL(resolve(file)).href);
  return Object.entries({ ...module.default, ...module }).filter(
    ([name]) => !['default', 'module.exports'].includes(name),
  );
}
