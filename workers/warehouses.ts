import { GapfreeError } from '../core/errors.js';
import { quoted } from '../core/text.js';
import { type Database, openDatabase } from '../warehouse/database.js';
import { ensureLedger } from '../warehouse/migrate.js';
import { connectionVariable } from './settings.js';

/** A worker's pools, one for each named connection, opened and migrated on first use. */
export class Warehouses {
  private readonly pools = new Map<string, Database>();
  private readonly migrated = new Map<string, Promise<unknown>>();

  constructor(
    private readonly urls: ReadonlyMap<string, string>,
    private readonly maxConnections: number,
  ) {}

  async get(connection: string): Promise<Database> {
    const name = connection.toLowerCase();
    const db = this.pools.get(name) ?? this.open(name);
    if (!this.migrated.has(name)) this.migrated.set(name, ensureLedger(db));
    try {
      await this.migrated.get(name);
    } catch (error) {
      this.migrated.delete(name);
      throw error;
    }
    return db;
  }

  async close(): Promise<void> {
    await Promise.all([...this.pools.values()].map((db) => db.close()));
  }

  private open(name: string): Database {
    const url = this.urls.get(name);
    if (!url) {
      // A URL pasted in place of a name holds a password, so it is never repeated.
      if (!/^\w+$/.test(name)) {
        throw new GapfreeError('UNKNOWN_CONNECTION', 'A connection must be a name, not a URL.');
      }
      throw new GapfreeError(
        'UNKNOWN_CONNECTION',
        `The worker has no connection ${quoted(name)}.`,
        {
          remedy: `Set ${connectionVariable(name)} where the worker runs.`,
        },
      );
    }
    const db = openDatabase(url, { maxConnections: this.maxConnections });
    this.pools.set(name, db);
    return db;
  }
}
