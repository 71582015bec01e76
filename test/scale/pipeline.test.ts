import { expect, test } from 'vitest';
import { jsonBytes } from '../../core/fields.js';
import { limits } from '../../core/limits.js';
import { resultOf, useLoader } from '../support/loader.js';
import { loadsOf, startPipeline } from '../support/pipelines.js';

const loader = useLoader({}, { keep: true });

test.each(['atomic', 'in_turn'])(
  'a pipeline of the most loads, each with a long result, fits Temporal: %s',
  { timeout: 1_200_000 },
  async (schema) => {
    // Each column gets a warning, since only one of its times has an offset.
    const names = Array.from({ length: 12 }, (_, at) => `code_${at}_${'x'.repeat(50)}`);
    const source = loader.write(
      'a.csv',
      `${names}\n${names.map(() => '2031-01-02 10:00:00')}\n${names.map(() => '2031-01-02 10:00:00Z')}\n`,
    );
    const loads = Array.from({ length: limits.pipelineLoads }, (_, at) => ({
      table: `${schema}.t${at}`,
    }));
    const pipeline = { atomic: schema === 'atomic', defaults: { source }, loads };
    const handle = await startPipeline(loader, pipeline);
    const result = await resultOf(handle);

    const { historyLength, historySize } = await handle.describe();
    console.log({ historyLength, historySize, resultBytes: jsonBytes(result) });
    expect(result.loads.map(({ table, lastKey }) => [table, lastKey])).toEqual(
      loads.map(({ table }) => [table, '2']),
    );
    expect(result.loads[0].warningDetails.at(-1).code).toBe('RESULT_SHORTENED');
    expect(await loadsOf(handle)).toHaveLength(loads.length);
    expect(historyLength).toBeLessThan(limits.historyEvents / 2);
    expect(historySize).toBeLessThan(limits.historyBytes / 2);
  },
);
