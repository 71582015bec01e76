// Lists what a program or script can rely on, one promise to a line. surface.txt is its output for
// the first release: `npx tsx test/release/surface.ts ../release > test/release/surface.txt`.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { z } from 'zod';

export async function listSurface(checkout: string): Promise<string[]> {
  const load = (path) => import(pathToFileURL(join(checkout, path)).href);
  const { bin, exports } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));
  const lines = Object.keys(bin).map((name) => `bin ${name}`);

  for (const [entry, built] of Object.entries(exports)) {
    lines.push(`export ${entry}`);
    if (!built.endsWith('.js')) continue;
    const values = await load(built.replace(/^\.\/dist\/(.*)\.js$/, '$1.ts'));
    lines.push(...Object.keys(values).map((name) => `export ${entry} ${name}`));
  }

  const { errorKinds } = await load('client/index.ts');
  const { specSchema } = await load('core/spec.ts');
  const { createProgram } = await load('cli/program.ts');
  const names = await load('core/names.ts');
  lines.push(
    ...Object.entries(errorKinds).map(([code, kind]) => `error ${code} is ${kind}`),
    ...Object.keys(await load('workflows/index.ts')).map((name) => `workflow ${name}`),
    `client starts ${names.workflowType}`,
    `query ${names.progressQueryName}`,
    `default task queue ${names.defaultTaskQueue}`,
    ...fieldsOf(z.toJSONSchema(specSchema, { io: 'input' }), 'spec'),
    ...usageOf(createProgram(undefined), 'gapfree'),
  );
  return [...new Set(lines)].sort();
}

function* fieldsOf(schema, path: string): Iterable<string> {
  if ('default' in schema) yield `${path} defaults to ${JSON.stringify(schema.default)}`;
  const values = 'const' in schema ? [schema.const] : schema.enum;
  for (const value of values ?? []) yield `${path} takes ${JSON.stringify(value)}`;
  if (!values) for (const type of [schema.type ?? []].flat()) yield `${path} takes ${type}`;

  for (const option of schema.anyOf ?? schema.oneOf ?? []) yield* fieldsOf(option, path);
  if (schema.items) yield* fieldsOf(schema.items, `${path}[]`);
  for (const item of schema.prefixItems ?? []) yield* fieldsOf(item, `${path}[]`);
  if (schema.additionalProperties) yield* fieldsOf(schema.additionalProperties, `${path}.*`);
  for (const [name, field] of Object.entries(schema.properties ?? {})) {
    if (!schema.required?.includes(name)) yield `${path}.${name} is optional`;
    yield* fieldsOf(field, `${path}.${name}`);
  }
}

function* usageOf(command, path: string): Iterable<string> {
  yield path;
  for (const [at, { required, variadic }] of command.registeredArguments.entries()) {
    yield `${path} argument ${at + 1}`;
    if (!required) yield `${path} argument ${at + 1} is optional`;
    if (variadic) yield `${path} argument ${at + 1} repeats`;
  }
  for (const { short, long, required, argChoices } of command.options) {
    for (const flag of [short, long].filter(Boolean))
      yield `${path} ${flag}${required ? ' VALUE' : ''}`;
    for (const choice of argChoices ?? []) yield `${path} ${long} ${choice}`;
  }
  for (const child of command.commands) yield* usageOf(child, `${path} ${child.name()}`);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  console.log((await listSurface(resolve(process.argv[2]))).join('\n'));
}
