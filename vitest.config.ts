import { devNull } from 'node:os';
import { defineConfig } from 'vitest/config';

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

const project = (name: string, options: object) => ({
  test: { name, include: [`test/${name}/**/*.test.ts`], ...options },
});

export default defineConfig({
  test: {
    teardownTimeout: 90_000,
    // Most of a test is waiting for a server, so more files than cores run side by side.
    maxWorkers: 4,
    projects: [
      project('unit', timeouts),
      project('integration', withServers),
      ...(process.env.GAPFREE_TEST_DATA ? [project('corpus', withServers)] : []),
    ],
  },
});
