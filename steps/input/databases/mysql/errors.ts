import { GapfreeError, messageOf } from '../../../../core/errors.js';
import { excerpt } from '../../../../core/text.js';
import { tooLong } from '../../../../formats/query-result/lines.js';
import { type SourceConnection, sourceFailure } from '../source-database.js';

/** The server's errors that waiting can cure, by number. */
const passing = new Set([
  ...[1040, 1135, 1203, 1226, 1461], // too many connections, threads or statements
  ...[1047, 1053, 1152, 1184, 1317, 1927, 4031], // not ready, shutting down, or killed
  ...[1158, 1159, 1160, 1161], // the network
  ...[1205, 1213], // locks
  ...[1412, 1615], // a table was altered after the snapshot began
]);

const lostConnection =
  /^(ECONN|ENET|EHOST|EAI_|EPIPE|ETIMEDOUT|ENOTFOUND|ENOENT|EADDR|E[MN]FILE|ENOBUFS|ERR_SOCKET_|ERR_STREAM_|PROTOCOL_CONNECTION_LOST)/;

const tlsAdvice =
  'Name the authority that signed its certificate with ssl-ca=FILE, or choose another ssl-mode';

/** Sorts an error of the driver into what waiting can cure and what it cannot. */
export function queryFailure(error: unknown, connection: SourceConnection): GapfreeError {
  if (error instanceof GapfreeError) return error;
  if ((error as NodeJS.ErrnoException).code === 'ER_NET_PACKET_TOO_LARGE') return tooLong();
  return sourceFailure(connection, said(error), { transient: isPassing(error) });
}

export function connectFailure(error: unknown, { variable }: SourceConnection): GapfreeError {
  const reason = said(error);
  const advice = /certificate|secure connection/i.test(reason) ? `${tlsAdvice}, in` : 'Check';
  return new GapfreeError(
    isPassing(error) ? 'SOURCE_UNAVAILABLE' : 'SOURCE_UNREADABLE',
    `Cannot connect to the source database: ${reason}`,
    { remedy: `${advice} ${variable}.` },
  );
}

function isPassing(error: unknown): boolean {
  const { code = '', errno = 0 } = error as NodeJS.ErrnoException;
  return passing.has(errno) || lostConnection.test(code);
}

/** knex puts its statement before the server's own words. */
function said(error: unknown): string {
  return excerpt((error as { sqlMessage?: string }).sqlMessage || messageOf(error), 1000);
}
