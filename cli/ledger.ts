import { type Database, openDatabase } from '../warehouse/database.js';
import { ensureLedger } from '../warehouse/migrate.js';

/** Runs `work` on a warehouse whose ledger is up to date. `applied` names the migrations run. */
export async function withLedger<T>(
  url: string,
  work: (db: Database, applied: string[]) => Promise<T>,
): Promise<T> {
  const db = openDatabase(url);
  try {
    const { applied } = await ensureLedger(db);
    return await work(db, applied);
  } finally {
    await db.close();
  }
}
