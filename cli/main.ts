#!/usr/bin/env node
import { loadBundle } from './bundle.js';
import type { run } from './run.js';

await loadBundle<{ run: typeof run }>('cli').exports.run(process.argv.slice(2));
