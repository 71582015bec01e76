import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { metrics } from '../../../activities/metrics.js';
import { formatAddress, parseListenAddress } from '../../../workers/address.js';
import { formatLogLine } from '../../../workers/log.js';
import { readSettings } from '../../../workers/settings.js';
import { ledgerUp, tableGauges } from '../../../workers/table-gauges.js';
import { Warehouses } from '../../../workers/warehouses.js';

test.each([
  ['9464', '127.0.0.1:9464'],
  ['localhost:9464', '127.0.0.1:9464'],
  ['[::1]:80', '[::1]:80'],
])('the address %s means %s', (text, meant) => {
  expect(formatAddress(parseListenAddress(text, 'X'))).toBe(meant);
});

test.each([
  ['GAPFREE_HEALTH_ADDRESS', ['0', '65536', '127.0.0.1', 'name:80', 'http://127.0.0.1:80']],
  ['GAPFREE_METRICS_ADDRESS', ['on']],
  ['GAPFREE_CONCURRENCY', ['0', '1.5', '1001', 'many']],
])('a wrong %s is refused by name', (variable, values) => {
  for (const value of values) expect(() => readSettings({ [variable]: value })).toThrow(variable);
});

test.each(['json', 'text'])('a %s log line is one line, without secrets', (format) => {
  const error = Object.assign(new Error('postgres://me:secret@db/x\nis down'), {
    client: { password: 'secret' },
  });
  const meta = { loadId: 'abc', error, key: 1n, taskToken: 'secret', level: 'other' };
  meta.loop = meta.nested = [];
  meta.loop.push(meta.loop);
  const line = formatLogLine(format, { level: 'WARN', message: 'a\n\x1b\x9bb', meta });
  expect(line).not.toMatch(/secret|\p{Cc}/u);
  if (format === 'text') expect(line).toContain('loadId="abc"');
  else expect(JSON.parse(line)).toMatchObject({ level: 'warn', loadId: 'abc', key: '1' });
});

const metricNames = [...tableGauges, ledgerUp, ...Object.values(metrics)].map(({ name }) => name);

test('the monitoring page lists every metric', () => {
  const listed = readFileSync('docs/monitoring.md', 'utf8').match(/(?<=^\| `)gapfree_\w+/gm);
  expect(listed).toEqual(metricNames);
});

test('each example alert rests on metrics that exist', () => {
  const [{ rules }] = parse(readFileSync('examples/alerts.yaml', 'utf8')).groups;
  expect(rules).not.toEqual([]);
  for (const { expr } of rules) {
    for (const name of expr.match(/gapfree_\w+/g)) expect(metricNames).toContain(name);
  }
});

test("a URL in place of a connection's name is not repeated", async () => {
  await expect(new Warehouses(new Map(), 1).get('postgres://me:secret@db/x')).rejects.toMatchObject(
    {
      code: 'UNKNOWN_CONNECTION',
      message: expect.not.stringContaining('secret'),
    },
  );
});
