import { GapfreeError } from '../../core/errors.js';
import type { QuerySource } from '../../core/parse-spec.js';
import type { Warning } from '../../core/warnings.js';
import { resultHeader } from '../../formats/query-result/lines.js';
import type { ListContext, Spooled } from '../../sources/source.js';
import { withSourceDatabase } from './databases/registry.js';
import { type QueryResult, queryOf } from './databases/source-database.js';

export interface SpooledResult extends Spooled {
  warnings: Warning[];
}

/** Runs a spec's query, and spools its result. */
export function spoolQuery(source: QuerySource, context: ListContext): Promise<SpooledResult> {
  return withSourceDatabase(source.connection, context, (database) =>
    database.snapshot(async (snapshot) =>
      spoolResult(await snapshot.read(queryOf(database.dialect, source)), context),
    ),
  );
}

export async function spoolResult(
  result: QueryResult,
  { spool }: ListContext,
): Promise<SpooledResult> {
  async function* written(): AsyncIterable<Buffer> {
    yield Buffer.from(resultHeader(result.columns));
    yield* result.chunks;
  }
  if (result.columns.length === 0) {
    throw new GapfreeError('SOURCE_UNREADABLE', 'The query selects no column.', {
      remedy: 'List its columns after SELECT, or write SELECT *.',
    });
  }
  return { ...(await spool(written(), { countLines: true })), warnings: result.warnings?.() ?? [] };
}
