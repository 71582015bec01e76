import { GapfreeError } from '../../../core/errors.js';
import { quoted } from '../../../core/text.js';
import type { ListContext } from '../../../sources/source.js';
import type { SourceConnection, SourceDatabase } from './source-database.js';

type Driver = () => Promise<(connection: SourceConnection) => SourceDatabase>;

const postgres: Driver = async () => (await import('./postgres/postgres.js')).openPostgres;
const mysql: Driver = async () => (await import('./mysql/mysql.js')).openMysql;

/** By the scheme of a connection's URL. Each is loaded on first use. */
const drivers = new Map<string, Driver>([
  ['postgres', postgres],
  ['postgresql', postgres],
  ['mysql', mysql],
  ['mariadb', mysql],
]);

/** Runs `work` on one of the worker's source connections, which is closed afterwards. */
export async function withSourceDatabase<T>(
  name: string,
  { sourceConnections, signal }: Pick<ListContext, 'sourceConnections' | 'signal'>,
  work: (database: SourceDatabase) => Promise<T>,
): Promise<T> {
  const variable = `GAPFREE_SOURCE_CONNECTION_${name.toUpperCase()}`;
  const url = sourceConnections?.get(name.toLowerCase());
  if (!url) {
    throw new GapfreeError(
      'UNKNOWN_CONNECTION',
      `The worker has no source connection ${quoted(name)}.`,
      { remedy: `Set ${variable} where the worker runs.` },
    );
  }
  const driver = drivers.get(url.split(':', 1)[0].toLowerCase());
  if (!driver) {
    throw new GapfreeError('INVALID_SETTING', `${variable} names no known kind of database.`, {
      remedy: `Begin it with one of ${[...drivers.keys()].map((key) => `${key}://`).join(', ')}.`,
    });
  }
  const database = (await driver())({ url, variable, signal });
  return work(database).finally(() => database.close());
}
