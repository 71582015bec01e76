import { readdirSync, readFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';

// No test may reach the developer's own servers, whether directly or through a child process.
for (const name of Object.keys(process.env)) {
  if (/^(DATABASE_URL$|PG[A-Z]|TEMPORAL_|AWS_|GAPFREE_(?!TEST_))/.test(name))
    delete process.env[name];
}
Object.assign(process.env, {
  AWS_CONFIG_FILE: devNull,
  AWS_SHARED_CREDENTIALS_FILE: devNull,
  AWS_EC2_METADATA_DISABLED: 'true',
});

const timeouts = { testTimeout: 120_000, hookTimeout: 120_000 };
const withServers = { ...timeouts, globalSetup: 'test/support/global-setup.ts' };

/** What changes a process for good: a mocked module, Temporal's Runtime, the address of S3. */
const leavesTraces = /vi\.mock\(|Runtime\.install\(|useS3\(|useEndpoint\(/;

/** Imports cost more than most tests, so files share processes, except those that leave traces. */
function projects(name: string, options: object): TestProjectInlineConfiguration[] {
  const files = `test/${name}/**/*.test.ts`;
  const root = new URL('.', import.meta.url);
  const isolated = readdirSync(new URL(`test/${name}`, root), { recursive: true })
    .map((path) => `test/${name}/${path}`)
    .filter((path) => path.endsWith('.test.ts'))
    .filter((path) => leavesTraces.test(readFileSync(new URL(path, root), 'utf8')));
  return [
    { test: { name, include: [files], exclude: isolated, isolate: false, ...options } },
    { test: { name: `${name}-isolated`, include: isolated, ...options } },
  ];
}

export default defineConfig({
  test: {
    teardownTimeout: 90_000,
    // Most of a test is waiting for a server, so more files than cores run side by side.
    maxWorkers: 4,
    projects: [
      ...projects('unit', timeouts),
      ...projects('integration', withServers),
      ...projects('pipelines', withServers),
      ...projects('processes', withServers),
      ...(process.env.GAPFREE_TEST_DATA ? projects('corpus', withServers) : []),
    ],
  },
});
