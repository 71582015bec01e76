import { isMissing } from '../errors.js';
import type { FileSystem, Kind } from './file-system.js';
import type { Gate } from './gate.js';

/** Allows whatever the system allows. */
export function userGate<Stats extends Kind>(files: FileSystem<Stats>, base: string): Gate<Stats> {
  return {
    files,
    base,
    async locate(path) {
      try {
        const stats = await files.stat(path);
        // A pipe behind /dev/stdin has no canonical path.
        const hasPath = stats.isFile() || stats.isDirectory();
        return { path: hasPath ? await files.realpath(path) : path, stats };
      } catch (error) {
        if (isMissing(error)) return undefined;
        throw error;
      }
    },
    checkLocated() {},
    async checkPath() {},
  };
}
