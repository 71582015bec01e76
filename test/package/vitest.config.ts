import { defineConfig } from 'vitest/config';
// Keeps these tests, like the others, away from the developer's own servers.
import '../../vitest.config.js';

export default defineConfig({
  test: {
    include: ['test/package/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    testTimeout: 600_000,
    hookTimeout: 120_000,
  },
});
