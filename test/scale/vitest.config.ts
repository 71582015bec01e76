import { defineConfig } from 'vitest/config';
// Keeps these tests, like the others, away from the developer's own servers.
import '../../vitest.config.js';

export default defineConfig({
  test: {
    include: ['test/scale/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
