import { limits } from '../../core/limits.js';
import type { TableShape } from '../../core/table-shape.js';
import type { Session } from '../session.js';
import { loadsOfKey } from './loads-of-table.js';
import { type Digests, readSamples, resample, type Sample } from './samples.js';

/**
 * Runs an `update` of the rows whose keys `k` are in the table `keys`, and has the samples follow it.
 * A value that somebody else had changed before stays unlike its sample.
 */
export async function keepingSamples(
  tx: Session,
  { table, keyColumn, keys }: { table: TableShape; keyColumn: string; keys: string },
  update: () => Promise<void>,
): Promise<void> {
  const loads = await tx.query<{ id: string }>(
    `select distinct load.id from (${loadsOfKey}) load
     join gapfree.samples on load_id = load.id, json_object_keys(digests) sampled
     where sampled::bigint in (select k from ${keys})`,
    [table.oid, keyColumn],
  );
  const loadIds = loads.map(({ id }) => id);

  const altered = new Set<string>();
  for await (const [{ loadId, digests }, now] of presentDigests(tx, table, keyColumn, loadIds)) {
    for (const [key, row] of now) {
      for (const [at, digest] of row.entries()) {
        if (digest !== digests[key][at]) altered.add(`${loadId} ${key} ${at}`);
      }
    }
  }
  await update();
  for await (const [{ loadId, digests }, now] of presentDigests(tx, table, keyColumn, loadIds)) {
    const followed = now.map(([key, row]) => [
      key,
      row.map((digest, at) => (altered.has(`${loadId} ${key} ${at}`) ? digests[key][at] : digest)),
    ]);
    await tx.execute(
      'update gapfree.samples set digests = (digests::jsonb || $2::jsonb)::json where load_id = $1',
      [loadId, JSON.stringify(Object.fromEntries(followed))],
    );
  }
}

/** Each load's sample, and what the table holds in those of its rows that it still has. */
async function* presentDigests(
  tx: Session,
  table: TableShape,
  keyColumn: string,
  loadIds: string[],
): AsyncIterable<[Sample, [key: string, row: Digests][]]> {
  for (let done = 0; done < loadIds.length; done += limits.samplesAtOnce) {
    const batch = loadIds.slice(done, done + limits.samplesAtOnce);
    const samples = await readSamples(tx, table.oid, batch);
    const now = await resample(tx, table, keyColumn, samples);
    for (const sample of samples) {
      const places = sample.columns.map(([name]) => now.columns.findIndex(([is]) => is === name));
      const rows = Object.entries(sample.digests).flatMap(([key, then]): [string, Digests][] => {
        const [held] = now.rows.get(key) ?? [];
        return held ? [[key, places.map((place, at) => (place < 0 ? then[at] : held[place]))]] : [];
      });
      yield [sample, rows];
    }
  }
}
