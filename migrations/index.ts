import type { Knex } from 'knex';
import * as ledger from './001-ledger.js';
import * as tableIdentity from './002-table-identity.js';
import * as reissuedMarks from './003-reissued-marks.js';
import * as movedFiles from './004-moved-files.js';
import * as anyText from './005-any-text.js';
import * as feeds from './007-feeds.js';
import * as merges from './008-merges.js';
import * as memberTimes from './009-member-times.js';
import * as timedLookups from './011-timed-lookups.js';
import * as dateKeys from './012-date-keys.js';
import * as cursors from './013-cursors.js';
import * as departures from './014-departures.js';
import * as views from './015-views.js';

export interface Migration {
  name: string;
  up(knex: Knex): Promise<void>;
}

/** In order. A released migration is never edited, and each must be able to run in a transaction. */
export const migrations: readonly Migration[] = [
  { name: '001-ledger', up: ledger.up },
  { name: '002-table-identity', up: tableIdentity.up },
  { name: '003-reissued-marks', up: reissuedMarks.up },
  { name: '004-moved-files', up: movedFiles.up },
  { name: '005-any-text', up: anyText.up },
  { name: '007-feeds', up: feeds.up },
  { name: '008-merges', up: merges.up },
  { name: '009-member-times', up: memberTimes.up },
  { name: '011-timed-lookups', up: timedLookups.up },
  { name: '012-date-keys', up: dateKeys.up },
  { name: '013-cursors', up: cursors.up },
  { name: '014-departures', up: departures.up },
  { name: '015-views', up: views.up },
];
