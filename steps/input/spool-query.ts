import { GapfreeError } from '../../core/errors.js';
import type { QuerySource } from '../../core/parse-spec.js';
import { quoted } from '../../core/text.js';
import { resultHeader, resultLine } from '../../formats/query-result/query-result.js';
import type { ListContext, Spooled } from '../../sources/source.js';
import { openDatabase } from '../../warehouse/database.js';
import { serverErrorOf } from '../../warehouse/database-errors.js';
import { type QueryResult, readQuery } from '../../warehouse/read-query.js';

/** Runs a query in a PostgreSQL database, and spools its result. */
export async function spoolQuery(
  { query, connection }: QuerySource,
  { signal, sourceConnections, spool }: ListContext,
): Promise<Spooled> {
  const variable = `GAPFREE_SOURCE_CONNECTION_${connection.toUpperCase()}`;
  const url = sourceConnections?.get(connection.toLowerCase());
  if (!url) {
    throw new GapfreeError(
      'UNKNOWN_CONNECTION',
      `The worker has no source connection ${quoted(connection)}.`,
      {
        remedy: `Set ${variable} where the worker runs.`,
      },
    );
  }
  const source = openDatabase(url, { maxConnections: 1 });
  const blameSource = (error: unknown): never => {
    if (!(error instanceof GapfreeError)) throw error;
    // In a warehouse this state means a failover, which waiting cures.
    const triedToWrite = serverErrorOf(error)?.code === '25006';
    throw new GapfreeError(
      error.transient && !triedToWrite ? 'SOURCE_UNAVAILABLE' : 'SOURCE_UNREADABLE',
      `The query failed. ${error.problem}`,
      {
        remedy: `A source is one SELECT that changes nothing. Check it, and ${variable}.`,
      },
    );
  };
  let inWarehouse = false;
  return source
    .transaction(
      async (from) => {
        const result = await readQuery(from, query);
        async function* chunks(): AsyncIterable<Buffer> {
          try {
            yield* written(result);
          } catch (error) {
            blameSource(error);
          }
        }
        inWarehouse = true;
        return spool(chunks());
      },
      { signal },
    )
    .catch((error: unknown) => (inWarehouse ? Promise.reject(error) : blameSource(error)))
    .finally(() => source.close());
}

async function* written({ columns, pages }: QueryResult): AsyncIterable<Buffer> {
  yield Buffer.from(resultHeader(columns));
  for await (const page of pages) yield Buffer.from(page.map(resultLine).join(''));
}
