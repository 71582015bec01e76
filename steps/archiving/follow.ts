import { recallEverywhere, rewriteMemories } from '../../warehouse/ledger/archived-files.js';
import type { Departure } from '../../warehouse/ledger/departures.js';
import { dropDeparturesOf, takeDepartures } from '../../warehouse/ledger/departures.js';
import type { StepContext } from '../load/context.js';
import type { Placed } from './fate.js';

/** A file that has left its name. */
export interface Departed {
  departure: Departure;
  /** Undefined if it never reached the archive. */
  copy?: Placed;
  /** Another file that has its name by now. */
  now?: Placed;
}

/** Lets the memory of every table follow the files, which frees their names. */
export async function followFiles({ db, signal }: StepContext, all: Departed[]): Promise<void> {
  if (all.length === 0) return;
  await db.transaction(
    async (tx) => {
      const files = await takeDepartures(tx, all);
      const departures = files.map(({ departure }) => departure);
      const memories = await recallEverywhere(
        tx,
        departures.map(({ path }) => path),
      );
      const followed = memories.flatMap((memory) => {
        const { departure, copy, now } = files[memory.at];
        if (memory.version === now?.version) return [];
        const place = copy?.path ?? `${departure.path} (gone, ${departure.loadId.slice(0, 8)})`;
        const version =
          copy && memory.version === departure.version ? copy.version : memory.version;
        return { ...memory, path: place + memory.path.slice(departure.path.length), version };
      });
      await rewriteMemories(tx, followed);
      await dropDeparturesOf(tx, departures);
    },
    { signal },
  );
}
