import type { FileEntryWithStats, Stats } from 'ssh2';
import type { Entry, FileSystem } from '../tree/file-system.js';
import { type Answer, type Connection, withConnection } from './connection.js';
import { hasStatus, sftpError } from './errors.js';
import type { Login } from './log-in.js';

export function remoteFiles(login: Login): FileSystem<Stats> {
  const about =
    <T>(call: 'stat' | 'lstat' | 'realpath' | 'readlink') =>
    (path: string): Promise<T> =>
      withConnection(login, (connection) =>
        connection.ask<T>((sftp, answer) => sftp[call](path, answer as Answer<unknown>)),
      ).catch((error: unknown) => {
        throw withSystemCode(error, path);
      });
  return {
    stat: about('stat'),
    lstat: about('lstat'),
    realpath: about('realpath'),
    readlink: about('readlink'),
    readdir: (path) => withConnection(login, (connection) => readFolder(connection, path)),
    show: (path) => login.origin + path,
    explain: sftpError,
  };
}

/** A glob is first tried as a name, which servers on Windows call invalid rather than missing. */
function withSystemCode(error: unknown, path: string): unknown {
  const isNoName = /[*?]/.test(path) && hasStatus(error, 'failure', 'badMessage');
  if (!isNoName && !hasStatus(error, 'noSuchFile')) return error;
  return Object.assign(new Error('no such file'), { code: 'ENOENT' });
}

/** Page by page, so that a large folder is not taken for a silent server. */
function readFolder(connection: Connection, path: string): Promise<Entry<Stats>[]> {
  return connection.withHandle(
    (sftp, answer) => sftp.opendir(path, answer),
    async (handle) => {
      const entries: Entry<Stats>[] = [];
      for (;;) {
        const page = await connection
          .ask<FileEntryWithStats[]>((sftp, answer) => sftp.readdir(handle, answer))
          .catch((error: unknown) => (hasStatus(error, 'end') ? undefined : Promise.reject(error)));
        if (!page) return entries;
        entries.push(...page.map(entryOf));
      }
    },
  );
}

/** Where the listing falls short, or a name did not survive decoding, the walk asks for itself. */
function entryOf({ filename: name, attrs }: FileEntryWithStats): Entry<Stats> {
  const isWhole = [attrs.mode, attrs.size, attrs.mtime].every((field) => field !== undefined);
  const stats = isWhole && !name.includes('\uFFFD') ? attrs : undefined;
  return { name, stats, isFile: () => attrs.isFile() };
}
