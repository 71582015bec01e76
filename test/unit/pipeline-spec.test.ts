// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are a pipeline's variables
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { readSpecFile } from '../../cli/load/spec-file.js';
import { jsonBytes } from '../../core/fields.js';
import { fitResult, resultShare } from '../../core/fit-result.js';
import { limits } from '../../core/limits.js';
import { parsePipeline } from '../../core/parse-pipeline.js';
import { pipelineJsonSchema } from '../../core/pipeline-spec.js';
import { reportWarnings, warning, warningCodes } from '../../core/warnings.js';

const into = (table, more = {}) => ({ source: 'a.csv', table, ...more });
const facts = (dimension) =>
  into('f', { lookups: [{ column: 'k', dimension, match: { n: 'n' } }] });
const specsOf = (pipeline) => parsePipeline(pipeline).loads.map(({ spec }) => spec);

describe('variables', () => {
  const vars = { schema: 'dw', year: 2031, drop: '/in/${year}', odd: '$& $${schema}' };

  test.each([
    ['${drop}/${schema}.csv', '/in/2031/dw.csv'],
    ['$${schema} $schema {schema}', '${schema} $schema {schema}'],
    ['${odd}', '$& ${schema}'],
  ])('make %s into %s', (source, filled) => {
    expect(specsOf({ vars, loads: [into('t', { source })] })[0].source).toBe(filled);
  });

  test('reach the name, the defaults and the names of fields', () => {
    const defaults = { columns: { 'y${year}': { type: 'text' } } };
    expect(parsePipeline({ name: '${schema}', vars, defaults, loads: [into('t')] })).toMatchObject({
      name: 'dw',
      loads: [{ spec: { columns: { y2031: {} } } }],
    });
  });

  test('keep their spelling in a spec file', async () => {
    const file = join(mkdtempSync(join(tmpdir(), 'gapfree-vars-')), 'night.yaml');
    onTestFinished(() => rmSync(dirname(file), { recursive: true }));
    writeFileSync(
      file,
      'vars: {m: 03, v: 1.10, s: "a\\tb"}\nloads: [{table: t, source: "${m} ${v} ${s}"}]',
    );
    expect(specsOf((await readSpecFile(file)).content)[0].source).toBe('03 1.10 a\tb');
  });

  test('are plain text without vars', () => {
    const loads = [into('t', { source: '${HOME}' })];
    expect([specsOf({ loads }), specsOf(loads)]).toEqual([loads, loads]);
  });
});

test.each([
  [{ mode: 'replace', widen: true }, { widen: false }, { mode: 'replace', widen: false }],
  [{ maxRejects: 3 }, { maxRejects: null }, {}],
  [{ exclude: ['a'] }, { exclude: ['b'] }, { exclude: ['b'] }],
  [{ key: { start: 5 } }, { key: 'id' }, { key: { start: 5, column: 'id' } }],
  [
    { columns: { a: { type: 'text' }, b: { type: 'date' } } },
    { columns: { b: { from: 'c' } } },
    { columns: { a: { type: 'text' }, b: { from: 'c' } } },
  ],
  [{ source: { delimiter: ';' } }, {}, { source: { delimiter: ';', files: 'a.csv' } }],
  [
    { source: { delimiter: ';' } },
    { source: ['a', { files: 'b', delimiter: '|' }] },
    {
      source: [
        { files: 'a', delimiter: ';' },
        { files: 'b', delimiter: '|' },
      ],
    },
  ],
  [{ source: { connection: 'shop' } }, {}, {}],
  [
    { source: { connection: 'shop' } },
    { source: { table: 'orders' } },
    { source: { connection: 'shop', table: 'orders' } },
  ],
])('the defaults %j and the load %j give %j', (defaults, load, expected) => {
  expect(specsOf({ defaults, loads: [into('t', load)] })).toEqual([into('t', expected)]);
});

test("a pipeline's dry run is that of every load, and the other way round", () => {
  expect(specsOf({ dryRun: true, loads: [into('t', { dryRun: false })] })[0].dryRun).toBe(true);
  expect(parsePipeline({ defaults: { dryRun: true }, loads: [into('t')] }).dryRun).toBe(true);
});

const doubling = Object.fromEntries(
  Array.from({ length: 40 }, (_, at) => [`v${at}`, at ? `\${v${at - 1}}`.repeat(2) : 'x']),
);

test.each([
  ['loads must not be empty', []],
  ['loads is required', {}],
  ['Did you mean "atomic"?', { atomik: true, loads: [into('t')] }],
  [
    '"newColumns". It belongs at another level of the pipeline',
    { newColumns: 'add', loads: [into('t')] },
  ],
  ['Load 2 of 2: The spec is not valid: table is required', [into('t'), { source: 'a' }]],
  [
    'loads[0].table uses the unknown variable "shema"',
    { vars: { schema: 'a' }, loads: [into('${shema}.t')] },
  ],
  ['unknown variable "constructor"', { vars: {}, loads: [into('${constructor}')] }],
  ['lacks its closing brace', { vars: { a: 'b' }, loads: [into('${a.t')] }],
  ['makes the pipeline larger', { vars: doubling, loads: [into('t')] }],
  [
    'load 1, into f, looks keys up in d, which only load 2 fills',
    { loads: [facts('D'), into('d')] },
  ],
  ['Load 2 of 2: Its dryRun differs', { loads: [into('a'), into('b', { dryRun: true })] }],
  [
    'Its connection differs',
    { atomic: true, loads: [into('a'), into('b', { connection: 'far' })] },
  ],
  [
    'this table and idempotencyKey',
    { defaults: { idempotencyKey: 'k' }, loads: [into('t'), into('T')] },
  ],
  ['has 501 loads. The most is 500', Array(501).fill(into('t'))],
  [
    'takes more than 1,048,576 bytes',
    { defaults: { exclude: ['x'.repeat(5000)] }, loads: Array(300).fill(into('t')) },
  ],
])('refuses with: %s', (message, pipeline) => {
  expect(() => parsePipeline(pipeline)).toThrow(message);
});

test.each([
  ['a dimension before and after its facts', { loads: [into('d'), facts('d'), into('d')] }],
  ['a table that looks itself up', { loads: [facts('f')] }],
  ['a namesake in another warehouse', { loads: [facts('d'), into('d', { connection: 'far' })] }],
  ['a bare list in any order', [facts('d'), into('d')]],
])('accepts %s', (_, pipeline) => {
  expect(() => parsePipeline(pipeline)).not.toThrow();
});

test.each([
  [true, [into('t')]],
  [
    true,
    {
      vars: { m: 'append' },
      defaults: { source: { delimiter: ';' } },
      loads: [into('t', { mode: '${m}' })],
    },
  ],
  [false, { loads: [into('t', { mode: 'apend' })] }],
  [false, { loads: [into('t', { tabel: 't' })] }],
  [false, [{ table: 't' }]],
])('the JSON Schema says %s of %j', (valid, pipeline) => {
  expect(z.fromJSONSchema(pipelineJsonSchema()).safeParse(pipeline).success).toBe(valid);
});

describe("a load's share of the result", () => {
  const long = '語'.repeat(2000);
  const counts = { loadId: 'id', table: 't', lastKey: '9', rows: { read: 9, inserted: 9 } };
  const share = resultShare(limits.pipelineLoads);

  test('leaves a short result alone', () => {
    const result = { ...counts, ...reportWarnings([warning('OTHER', 'Mind this.')]) };
    expect(fitResult(result, share)).toEqual(result);
  });

  test('holds the longest, with its counts and whether it would fail', () => {
    const many = Array(500).fill({ name: long });
    const wouldFail = { code: 'BAD_ROW', problem: long, message: long };
    const fitted = fitResult(
      {
        ...counts,
        ...reportWarnings(warningCodes.map((code) => warning(code, code + long))),
        lookups: many,
        partitionsCreated: many,
        cursor: { from: long, to: long },
        preview: {
          dialects: many,
          columns: { ...many },
          firstRows: many,
          rejects: many,
          wouldFail,
        },
      },
      share,
    );
    expect(jsonBytes(fitted)).toBeLessThanOrEqual(share);
    expect(fitted).toMatchObject({
      ...counts,
      preview: { wouldFail: { code: 'BAD_ROW' } },
      warningDetails: [{ code: 'RESULT_SHORTENED' }],
    });
  });
});
