import { GapfreeError } from '../../../../core/errors.js';
import { openDatabase } from '../../../../warehouse/database.js';
import { serverErrorOf } from '../../../../warehouse/database-errors.js';
import type { Session } from '../../../../warehouse/session.js';
import { type SourceConnection, type SourceDatabase, sourceFailure } from '../source-database.js';
import { dialect } from './dialect.js';
import { openTransactions, stillOpen } from './open-transactions.js';
import { PostgresSnapshot } from './snapshot.js';

export function openPostgres(connection: SourceConnection): SourceDatabase {
  const blame = (error: unknown): never => {
    if (!(error instanceof GapfreeError)) throw error;
    // In a warehouse this state means a failover, which waiting cures.
    const triedToWrite = serverErrorOf(error)?.code === '25006';
    throw sourceFailure(connection, error.problem, { transient: error.transient && !triedToWrite });
  };
  const db = openDatabase(connection.url, { maxConnections: 1 });
  const transaction = <T>(work: (tx: Session) => Promise<T>): Promise<T> =>
    db.transaction(work, { signal: connection.signal, isolation: 'repeatable read' });

  return {
    dialect,
    snapshot(work) {
      let working = false;
      return transaction(async (tx) => {
        const snapshot = await PostgresSnapshot.begin(tx, blame);
        working = true;
        const outcome = await work(snapshot);
        working = false;
        await snapshot.assertWhole();
        return outcome;
      }).catch((error: unknown) => (working ? Promise.reject(error) : blame(error)));
    },
    openTransactions: () => transaction(openTransactions).catch(blame),
    stillOpen: (ids) => transaction((tx) => stillOpen(tx, ids)).catch(blame),
    close: () => db.close(),
  };
}
