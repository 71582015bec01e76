import { queryPath, type SourceFile } from '../../core/bytes.js';
import { GapfreeError } from '../../core/errors.js';
import type { QuerySource } from '../../core/parse-spec.js';
import type { PlanRef } from '../../core/steps.js';
import { quoted } from '../../core/text.js';
import { resultHeader, resultLine } from '../../formats/query-result/query-result.js';
import { blockBytes } from '../../sources/hashed-reader.js';
import { openDatabase } from '../../warehouse/database.js';
import { serverErrorOf } from '../../warehouse/database-errors.js';
import { type QueryResult, readQuery } from '../../warehouse/read-query.js';
import { writeSpool } from '../../warehouse/staging/spool.js';
import { newStagingName } from '../../warehouse/staging/staging-table.js';
import type { StepContext } from '../context.js';

/** A query cannot be read twice, so its result goes to staging, and is a file from there on. */
export async function spoolQuery(
  { db, signal, sourceConnections }: StepContext,
  ref: PlanRef,
  { query, connection }: QuerySource,
): Promise<SourceFile> {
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
  const file = {
    path: queryPath,
    size: 0,
    version: '',
    source: 0,
    spool: newStagingName(ref, 'query'),
  };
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
  await source
    .transaction(
      async (from) => {
        const result = await readQuery(from, query);
        async function* blocks(): AsyncIterable<Buffer> {
          try {
            for await (const block of inBlocks(result)) {
              file.size += block.length;
              yield block;
            }
          } catch (error) {
            blameSource(error);
          }
        }
        inWarehouse = true;
        await db.transaction((tx) => writeSpool(tx, file.spool, blocks()), { signal });
      },
      { signal },
    )
    .catch((error: unknown) => (inWarehouse ? Promise.reject(error) : blameSource(error)))
    .finally(() => source.close());
  return file;
}

async function* inBlocks({ columns, pages }: QueryResult): AsyncIterable<Buffer> {
  let pending = Buffer.from(resultHeader(columns));
  for await (const page of pages) {
    pending = Buffer.concat([pending, Buffer.from(page.map(resultLine).join(''))]);
    for (; pending.length >= blockBytes; pending = pending.subarray(blockBytes)) {
      yield pending.subarray(0, blockBytes);
    }
  }
  for (let at = 0; at < pending.length; at += blockBytes)
    yield pending.subarray(at, at + blockBytes);
}
