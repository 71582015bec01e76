import { expect, test } from 'vitest';
import { GapfreeError } from '../../core/errors.js';
import { failureDetails, headline, resultDetails } from '../../workflows/details.js';

const plan = { table: 'public.t', files: 5 };

test.for([null, undefined, 7, 'text', [], { table: 7 }])('the headline survives %j', (spec) => {
  expect(headline(spec, undefined)).toBe('Load');
});

test('the headline names the sources once they are planned, as text', () => {
  const spec = { table: 't', source: ['![a](b)', { files: ['c', 'd', 'e'] }] };
  expect(headline(spec, undefined)).toBe('Load into t');
  expect(headline(spec, plan)).toBe(
    'Load into public.t from \\!\\[a\\](b), c, d and 1 more (5 files)',
  );
});

test('a no-op says so, and points to its warnings', () => {
  const result = { status: 'no-op', firstKey: null, lastKey: null, warnings: ['w'] };
  expect(resultDetails(result)).toBe('**Nothing new** to load. The result has 1 warning.');
});

test('an unknown outcome is not called a failure', () => {
  const error = new GapfreeError('OUTCOME_UNKNOWN', 'No *answer*.', { remedy: 'Ask.' });
  expect(failureDetails(error)).toBe('**Outcome unknown**\n\nNo \\*answer\\*.\n\nAsk.');
});

test('underscores are escaped only where they could be emphasis', () => {
  expect(headline({ table: '_a_b__c_' }, undefined)).toBe('Load into \\_a_b\\_\\_c\\_');
});

test("the headline leaves out a URL's query string", () => {
  const text = headline({ source: 'https://h.test/orders?key=hunter2' }, { table: 't', files: 1 });
  expect(text).toContain('orders');
  expect(text).not.toContain('hunter2');
});

test('a flag keeps both of its hyphens', () => {
  const error = new GapfreeError('NO_FILES', 'Give --allow-empty.');
  expect(failureDetails(error)).toContain('Give \\--allow-empty.');
});
