import { resolve } from 'node:path';
import { GapfreeError, messageOf } from '../core/errors.js';
import type { Log } from './commands.js';
import { databaseUrl, postgres } from './postgres.js';
import { type Server, startServer, stopServer } from './server.js';
import { runningServer, type ServerRecord } from './server-record.js';
import { temporal, temporalUrls } from './temporal.js';

export interface StackUrls {
  /** A superuser's, with its password. */
  databaseUrl?: string;
  temporalAddress?: string;
  temporalUi?: string;
}

export interface StackOptions {
  home: string;
  postgres: boolean;
  temporal: boolean;
  /** Told of each slow step. Silent when everything is up. */
  log?: Log;
  /** `usual` tries 5432, 7233 and 8233 first. Either way a home keeps the ports that it had. */
  ports?: 'usual' | 'free';
}

/** Starts those of the servers asked for that are not up, and returns the URLs of those asked for. */
export function startStack(options: StackOptions): Promise<StackUrls> {
  const { log = () => {}, ports = 'usual' } = options;
  return inHome(options.home, async (home) => {
    const start = async (server: Server, wanted: boolean): Promise<ServerRecord | undefined> =>
      wanted ? startServer(server, { home, log, ports }) : undefined;
    const records = await both(
      start(postgres, options.postgres),
      start(temporal, options.temporal),
    );
    return urlsOf(home, ...records);
  });
}

/** Stops the servers and keeps their data. Says which were up. */
export function stopStack(options: {
  home: string;
  log?: Log;
}): Promise<{ postgres: boolean; temporal: boolean }> {
  return inHome(options.home, async (home) => {
    const stop = (server: Server): Promise<boolean> => {
      if (runningServer(home, server.name)) options.log?.(`Stopping ${server.title}`);
      return stopServer(server, home);
    };
    const stopped = await both(stop(postgres), stop(temporal));
    return { postgres: stopped[0], temporal: stopped[1] };
  });
}

/** The URLs of the servers that are up. Starts nothing. */
export function runningStack(home: string): Promise<StackUrls> {
  return inHome(home, async (home) =>
    urlsOf(home, runningServer(home, postgres.name), runningServer(home, temporal.name)),
  );
}

function urlsOf(home: string, database?: ServerRecord, workflows?: ServerRecord): StackUrls {
  return {
    ...(database && { databaseUrl: databaseUrl(home, database) }),
    ...(workflows && temporalUrls(workflows)),
  };
}

/** Waits for both even when one fails, so that the caller never cleans up under the other. */
async function both<T>(first: Promise<T>, second: Promise<T>): Promise<[T, T]> {
  await Promise.allSettled([first, second]);
  return [await first, await second];
}

async function inHome<T>(given: string, work: (home: string) => Promise<T>): Promise<T> {
  const home = resolve(given);
  try {
    return await work(home);
  } catch (error) {
    if (error instanceof GapfreeError) throw error;
    throw new GapfreeError(
      'STACK_FAILED',
      `Could not use the local stack in ${home}: ${messageOf(error)}`,
      { remedy: 'Check that GAPFREE_HOME is a folder of your own that you may write to.' },
      { cause: error },
    );
  }
}
