import { expect, test } from 'vitest';
import { useSteps } from '../support/steps.js';

const loader = useSteps();
const specOf = (content, options = {}) => ({
  source: { files: loader.write('a.csv', content), ...options },
  table: 't',
});

test.each([
  ['id,name\n1,ash\n2,elm\n\n\n', {}, 2],
  ['id,name\n1,ash\n,\n2,elm\n', {}, 1],
  ['id,name\n1,ash\n2,elm\n\nSource: a survey\n', { skipFooter: 1 }, 2],
])('empty rows are counted, and pass failOnWarning: %j', async (text, options, linesPassedOver) => {
  const result = await loader.load({ ...specOf(text, options), failOnWarning: true });
  expect(result).toMatchObject({ rows: { inserted: 2 }, linesPassedOver, warnings: [] });
});

test.each([
  ['¦', 'utf8'],
  ['§', 'latin1'],
  ['│', 'utf8'],
])('the delimiter %s in %s is told, until one column is asked for', async (sign, encoding) => {
  const bytes = Buffer.from('id@name\n1@ash\n2@elm\n'.replaceAll('@', sign), encoding);
  const told = `"${sign}" splits it into 2`;
  const warningsOf = async (options) =>
    (await loader.load({ ...specOf(bytes, options), dryRun: true })).warnings.join();
  expect(await warningsOf({})).toContain(told);
  expect(await warningsOf({ delimiter: ',' })).not.toContain(told);
});

test('a unit in one column is no delimiter', async () => {
  const { warnings } = await loader.load(specOf('Heat°C\nlow°C\nhigh°C\n'));
  expect(warnings.join()).not.toContain('splits');
});
