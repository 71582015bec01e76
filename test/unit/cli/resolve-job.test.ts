// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are a pipeline's variables
import { expect, test } from 'vitest';
import { resolveJob } from '../../../cli/load/resolve-job.js';

const resolve = (content, flags = {}, sources = []) =>
  resolveJob(sources, flags, async () => content);
const specsOf = async (...args) => (await resolve(...args)).loads.map(({ spec }) => spec);
const load = { source: 'a.csv', table: '${schema}.a' };
const pipeline = { vars: { schema: 'dw' }, loads: [load] };

test('--var overrides a variable, and defines one that the others may use', async () => {
  const vars = { schema: 'dw', file: '${day}/${schema}.csv' };
  const written = { vars, loads: [{ ...load, source: '${file}' }] };
  const job = await resolve(written, { var: ['schema=dev', 'day=a=b'] });
  expect(job.loads[0].spec).toEqual({ source: 'a=b/dev.csv', table: 'dev.a' });
  expect(job.spec.loads, 'a schedule can change them later').toEqual(written.loads);
});

test('a spec or a bare list has variables only under --var', async () => {
  const spec = { source: '${day}.csv', table: 't' };
  for (const content of [spec, [spec]]) {
    expect(await specsOf(content)).toEqual([spec]);
    expect(await specsOf(content, { var: ['day=1'] })).toEqual([{ ...spec, source: '1.csv' }]);
  }
  expect((await resolve([spec], { var: ['day=1'] })).kind).toBe('list');
});

test('flags reach the loads that they fit, whatever defaults and variables give those', async () => {
  const rows = { rows: [{ n: 1 }] };
  const written = {
    vars: { mode: 'append' },
    defaults: { source: { files: 'a.csv', delimiter: '|' }, mode: 'replace' },
    loads: [{ table: 'a' }, { table: 'b', mode: '${mode}' }, { table: 'c', source: rows }],
  };
  const source = { files: 'a.csv', delimiter: ';' };
  expect(await specsOf(written, { delimiter: ';', reload: true, dryRun: true })).toEqual([
    { source, table: 'a', mode: 'replace', dryRun: true },
    { source, table: 'b', mode: 'append', reload: true, dryRun: true },
    { source: rows, table: 'c', mode: 'replace', dryRun: true },
  ]);
});

test.each([
  [pipeline, { var: ['shema=dev'] }, /does not use the variable "shema".*Did you mean "schema"/s],
  [pipeline, { var: ['schema'] }, '--var takes NAME=VALUE'],
  [{ source: '$${day}', table: 't' }, { var: ['day=1'] }, 'does not use the variable'],
  [[{ ...load, source: '${day}' }], { var: ['day=1'] }, 'unknown variable "schema"'],
  [pipeline, { table: 't' }, '--table cannot apply to a pipeline'],
  [{ loads: 1 }, { reload: true }, 'The pipeline is not valid: loads'],
  [{ loads: [1], vars: 1 }, { reload: true }, 'The pipeline is not valid'],
])('%j with %j is refused', async (content, flags, message) => {
  await expect(resolve(content, flags)).rejects.toThrow(message);
});

test.each([
  [{ loads: [{ source: 'https://me:${word}@h.test/a', table: 't' }] }, { var: ['word=hunter2'] }],
  [{ ...pipeline, vars: { schema: 'dw', spare: 'postgres://me:hunter2@h.test/db' } }, {}],
  [{ ...pipeline, defaults: { source: 'sftp://me:hunter2@h.test/a' } }, {}],
])('the password in %j with %j is refused, and not repeated', async (content, flags) => {
  const error = await resolve(content, flags).catch((refusal) => refusal);
  expect(error.code).toBe('INVALID_SPEC');
  expect(error.message).toMatch(/credentials/i);
  expect(error.message).not.toContain('hunter2');
});
