import pg from 'pg';
import { GapfreeError, messageOf } from '../core/errors.js';
import { StalePlan } from '../core/steps.js';
import { excerpt } from '../core/text.js';
import type { Blocker } from './blockers.js';
import { busyError } from './blockers.js';

const busy = /^(40001|40P01|55P03)$/;
// 57014 is a cancelled statement, and 25P03 a transaction that idled past its timeout.
const unavailable = /^(08(?!P01)|53(?!400)|57P0[1-35]|57014|25006|25P03)/;
// PgBouncer reports a server that is down as a protocol violation.
const poolerLostServer =
  /server conn crashed|server login has been failing|query_wait_timeout|pgbouncer cannot connect|no more connections|client_login_timeout/;
// The codes of sockets and streams, and the words of pg and knex, whose errors have no code.
const networkCode =
  /^(ECONN|ENET|EHOST|EAI_|EPIPE|ETIMEDOUT|ENOTFOUND|EADDR|E[MN]FILE|ENOBUFS|ERR_SOCKET_|ERR_STREAM_)/;
const lostConnection =
  /ECONNRESET|Connection terminated|is not queryable|timeout exceeded when|timeout expired|Query read timeout|Timeout acquiring a connection|pool after calling end|Transaction query already complete/;
const tlsFailure = /SSL|TLS|certificate/i;

const tlsAdvice = `Every sslmode but disable needs TLS here, and verifies the server's certificate and name. In psql, require and prefer do not. Add one of these to the URL:
  sslrootcert=FILE, to trust the authority that signed the certificate
  uselibpqcompat=true, to have require and prefer encrypt without verifying
  sslmode=disable, for a server without TLS`;

const repeatInDimension =
  'Another member, or an earlier version of this one, has the value. Correct the source, or limit the unique index to current rows if the dimension keeps history.';

/** What the error itself does not tell. */
export interface Circumstances {
  connecting?: boolean;
  /** A standby is read-only too, but only until it is promoted. */
  readOnlyBySetting?: boolean;
  blockers?: Blocker[];
  writesDimension?(table: string | undefined): boolean;
}

/** For a violation that was not traced to a file and line. The server's detail shows the values. */
const constraintRemedies: Record<string, string> = {
  '23503':
    'Load the table that the foreign key refers to first, or search the source for this value and correct it.',
  '23505':
    'The value is in the source twice, or already in the table. Remove the repeat, or use `mode: dimension` to update rows by this key.',
  '23514': 'Search the source for these values, and correct the row or the constraint.',
};

/** Sorts an error from the driver into what waiting can cure and what it cannot. */
export function translateDatabaseError(
  error: unknown,
  server: string,
  { connecting, readOnlyBySetting, blockers = [], writesDimension }: Circumstances = {},
): GapfreeError {
  if (error instanceof GapfreeError) return error;
  const make = (code: GapfreeError['code'], problem: string, remedy?: string): GapfreeError =>
    new GapfreeError(code, problem, { remedy }, { cause: error });
  const said = describe(error);
  const checkUrl = 'Check DATABASE_URL, or the variable of the connection that the spec names.';
  const unreachable = (): GapfreeError =>
    make(
      'DATABASE_UNAVAILABLE',
      `PostgreSQL at ${server} is not available: ${said}`,
      `Check that the server is running and has room. ${checkUrl}`,
    );

  if (!(error instanceof pg.DatabaseError)) {
    if (isNetworkFault(error)) return unreachable();
    if (!connecting) {
      return make(
        'INTERNAL',
        `Unexpected error in a call to PostgreSQL: ${said}`,
        "This is a fault in gapfree. The worker's log has the stack trace.",
      );
    }
    const advice = tlsFailure.test(said) ? `\n${tlsAdvice}` : '';
    return make(
      'DATABASE_ERROR',
      `Cannot connect to PostgreSQL at ${server}: ${said}${advice}`,
      checkUrl,
    );
  }
  const state = error.code ?? '';
  if (busy.test(state))
    return busyError(`Another transaction is in the way: ${said}`, blockers, error);
  if (state === '25006' && readOnlyBySetting) {
    return make(
      'DATABASE_ERROR',
      `PostgreSQL at ${server} is read-only for this role: ${said}`,
      'Turn default_transaction_read_only off for the role or the database, or use another role.',
    );
  }
  if (state === '53400') {
    return make(
      'DATABASE_ERROR',
      `A limit that is set in PostgreSQL was reached: ${said}`,
      'Have that setting, such as temp_file_limit, raised for this role, or load fewer rows at once.',
    );
  }
  if (unavailable.test(state) || poolerLostServer.test(said)) return unreachable();
  if (state.startsWith('28') || state === '3D000') {
    return make('DATABASE_ERROR', `PostgreSQL at ${server} refused the login: ${said}`, checkUrl);
  }
  if (state === '42501') {
    return make(
      'PERMISSION_DENIED',
      `PostgreSQL refused: ${said}`,
      'docs/operating.md lists the grants that a load needs.',
    );
  }
  if (state.startsWith('23')) {
    const inDimension = state === '23505' && writesDimension?.(error.table);
    const remedy = inDimension ? repeatInDimension : constraintRemedies[state];
    return make(
      'CONSTRAINT_VIOLATION',
      `A row breaks a constraint: ${said}`,
      `${remedy ?? 'Correct the row or the constraint, and load again.'} No row of the source could be shown to be at fault, so \`maxRejects\` does not cover this.`,
    );
  }
  if (state.startsWith('P0')) {
    return make(
      'CONSTRAINT_VIOLATION',
      `A trigger or function refused a row: ${said}\n${excerpt(error.where ?? '')}`,
      'Correct the row or the trigger, and load again.',
    );
  }
  // The routine's name, unlike "row is too big", is the same in every language.
  if (state === '54011' || (state === '54000' && error.routine === 'RelationGetBufferForTuple')) {
    return make(
      'LIMIT_EXCEEDED',
      `The rows are too wide for PostgreSQL: ${said}`,
      'A table holds 1,600 columns, and about 8 kB of numbers and dates in a row. Load fewer columns.',
    );
  }
  return make('DATABASE_ERROR', `PostgreSQL refused (SQLSTATE ${state}): ${said}`);
}

function isNetworkFault(error: unknown): boolean {
  if (error instanceof AggregateError) return error.errors.some(isNetworkFault);
  const { code = '', syscall } = (error ?? {}) as NodeJS.ErrnoException;
  return syscall === 'connect' || networkCode.test(code) || lostConnection.test(messageOf(error));
}

/** The server's own error behind a translated one. */
export function serverErrorOf(error: unknown): pg.DatabaseError | undefined {
  const cause = error instanceof GapfreeError ? error.cause : error;
  return cause instanceof pg.DatabaseError ? cause : undefined;
}

function describe(error: unknown): string {
  const detail = serverErrorOf(error)?.detail;
  const sentence = (text: string): string => excerpt(text, 600).replace(/\.?$/, '.');
  return [messageOf(error), ...(detail ? [detail] : [])].map(sentence).join('\n');
}

/** Turns the error of a table or column that went away while we waited into a new plan. */
export function ifDropped(error: unknown): never {
  const gone = ['42P01', '3F000', '42703'].includes(serverErrorOf(error)?.code ?? '');
  throw gone ? new StalePlan('The table was dropped or renamed.') : error;
}
