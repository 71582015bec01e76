import { defineConfig } from 'vitest/config';
// Keeps the recording, like the tests, away from the developer's own servers.
import '../../vitest.config.js';

export default defineConfig({
  test: {
    include: ['test/recording/record-histories.ts'],
    globalSetup: 'test/support/global-setup.ts',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
