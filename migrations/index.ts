import type { Knex } from 'knex';
import * as ledger from './001-ledger.js';

export interface Migration {
  name: string;
  up(knex: Knex): Promise<void>;
}

/** In order. A released migration is never edited, and each must be able to run in a transaction. */
export const migrations: readonly Migration[] = [{ name: '001-ledger', up: ledger.up }];
