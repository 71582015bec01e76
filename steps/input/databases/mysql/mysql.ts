import type { SourceConnection, SourceDatabase } from '../source-database.js';
import { dialect } from './dialect.js';
import { MysqlSession } from './session.js';
import { MysqlSnapshot } from './snapshot.js';

/** MySQL or MariaDB. Each snapshot has a connection of its own. */
export function openMysql(connection: SourceConnection): SourceDatabase {
  return {
    dialect,
    async snapshot(work) {
      const session = new MysqlSession(connection);
      try {
        await session.open();
        const outcome = await work(await MysqlSnapshot.begin(session, connection));
        await session.quit();
        return outcome;
      } finally {
        await session.close();
      }
    },
    // Seeing them needs the PROCESS right, and even then their list is a cache.
    openTransactions: async () => undefined,
    stillOpen: async (ids) => [...ids],
    close: async () => {},
  };
}
