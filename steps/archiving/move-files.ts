import { GapfreeError } from '../../core/errors.js';
import { recallEverywhere } from '../../warehouse/ledger/archived-files.js';
import { claimDestinations, type Departure } from '../../warehouse/ledger/departures.js';
import type { StepContext } from '../load/context.js';
import { type Fate, fateOf, look, movingSource, type Placed } from './fate.js';
import { type Departed, followFiles } from './follow.js';
import { freeName } from './free-name.js';

/** Why a file stays where it is. */
export type Obstacle = GapfreeError | Extract<Fate, { kind: 'lost' | 'changed' }>;

interface Journey {
  departure: Departure;
  file: Placed;
  to: string;
  isCopied: boolean;
}

/**
 * Moves a few files side by side: records where each is going, moves it, and lets its memory follow.
 * A file that is neither moved nor given an obstacle has lost a race, and needs another look.
 */
export async function moveFiles(
  context: StepContext,
  departures: Departure[],
): Promise<Map<string, Obstacle>> {
  const { db, access, signal, probe } = context;
  const obstacles = new Map<string, Obstacle>();
  const departed: Departed[] = [];
  const journeys: Journey[] = [];
  const noteObstacle = (path: string) => (error: unknown) => {
    if (!(error instanceof GapfreeError)) throw error;
    obstacles.set(path, error);
  };

  const chooseName = await nameChooser(context, departures);
  async function prepare(departure: Departure): Promise<void> {
    const fate = await fateOf(context, departure);
    if (fate.kind === 'arrived') departed.push({ departure, ...fate });
    else if (fate.kind !== 'waiting') obstacles.set(departure.path, fate);
    else {
      const to = fate.copy?.path ?? (await chooseName(departure.wanted));
      journeys.push({ departure, file: fate.now, to, isCopied: fate.copy !== undefined });
    }
  }
  await Promise.all(departures.map((each) => prepare(each).catch(noteObstacle(each.path))));

  const claimed = await claimDestinations(db, journeys);
  const here = { loadId: departures[0].loadId };
  await probe('archive.claimed', here);
  async function travel({ departure, ...move }: Journey): Promise<void> {
    signal.throwIfAborted();
    const { mover } = movingSource(move.to, access);
    const onCopied = () => probe('archive.copied', here);
    const copy =
      (await mover.move({ ...move, onCopied, signal })) && (await look(context, move.to));
    if (copy) departed.push({ departure: { ...departure, destination: move.to }, copy });
  }
  await Promise.all(
    journeys
      .filter(({ file }) => claimed.has(file.path))
      .map((each) => travel(each).catch(noteObstacle(each.file.path))),
  );

  await probe('archive.moved', here);
  await followFiles(context, departed);
  return obstacles;
}

/** A name that a table remembers stays taken after its file is deleted, so that `trace` is never wrong. */
async function nameChooser(
  context: StepContext,
  departures: Departure[],
): Promise<(wanted: string) => Promise<string>> {
  const wanted = departures.map((departure) => departure.wanted);
  const known = new Set((await recallEverywhere(context.db, wanted)).map(({ at }) => wanted[at]));
  const isRemembered = async (path: string) =>
    wanted.includes(path)
      ? known.has(path)
      : (await recallEverywhere(context.db, [path])).length > 0;
  const chosen = new Set<string>();
  const isTaken = async (path: string) =>
    chosen.has(path) || (await look(context, path)) !== undefined || isRemembered(path);

  return async function choose(path: string): Promise<string> {
    const name = await freeName(path, isTaken);
    if (chosen.has(name)) return choose(path);
    chosen.add(name);
    return name;
  };
}
