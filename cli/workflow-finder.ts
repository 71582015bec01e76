import { hostname } from 'node:os';
import type { Client } from '@temporalio/client';
import { connectTemporal } from '../client/connect.js';
import { findWorkflow, recentPollers } from '../client/find-workflow.js';
import { GapfreeError } from '../core/errors.js';
import type { WorkflowPlace } from '../core/load-record.js';
import type { Servers } from './servers.js';

/** Asks Temporal about the loads that the ledger lists, connecting only if there is one to ask. */
export class WorkflowFinder {
  private readonly clients = new Map<string, Promise<Client>>();

  constructor(private readonly servers: Servers) {}

  async find(place: WorkflowPlace): ReturnType<typeof findWorkflow> {
    return findWorkflow(await this.client(place.namespace), place);
  }

  async hasWorker({ namespace, taskQueue }: WorkflowPlace): Promise<boolean> {
    const pollers = await recentPollers(await this.client(namespace), taskQueue);
    return !pollers.every(hasExited);
  }

  private client(namespace: string): Promise<Client> {
    const client = this.clients.get(namespace) ?? this.connect(namespace);
    this.clients.set(namespace, client);
    return client;
  }

  private async connect(namespace: string): Promise<Client> {
    const temporal = await this.servers.runningTemporal();
    if (temporal) return connectTemporal({ ...temporal, namespace });
    throw new GapfreeError(
      'TEMPORAL_UNAVAILABLE',
      'TEMPORAL_ADDRESS is unset, and the local Temporal is not running.',
    );
  }
}

/** A worker calls itself `pid@host`. On this host, its death shows before Temporal notices it. */
function hasExited(identity: string): boolean {
  const [, pid, host] = /^(\d+)@(.+)$/.exec(identity) ?? [];
  if (host !== hostname()) return false;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
