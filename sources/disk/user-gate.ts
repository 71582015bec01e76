import { realpath, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { isMissing } from '../errors.js';
import type { Gate } from './gate.js';

/** Allows whatever the system allows. */
export function userGate(cwd: string): Gate {
  return {
    base: resolve(cwd),
    async locate(path) {
      try {
        const stats = await stat(path, { bigint: true });
        // A pipe behind /dev/stdin has no canonical path.
        return { path: stats.isFile() || stats.isDirectory() ? await realpath(path) : path, stats };
      } catch (error) {
        if (isMissing(error)) return undefined;
        throw error;
      }
    },
    checkLocated() {},
    async checkPath() {},
    async checkOpened() {},
  };
}
