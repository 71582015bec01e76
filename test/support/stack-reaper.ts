// Stops and removes a test stack once its standard input closes. That happens even when the test
// run is killed, which would otherwise leave the detached servers behind.
import { once } from 'node:events';
import { rm } from 'node:fs/promises';
import { stopStack } from '../../stack/stack.js';

const home = process.argv[2];
await once(process.stdin.resume(), 'close');
await stopStack({ home });
await rm(home, { recursive: true, force: true });
