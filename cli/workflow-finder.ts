import { hostname } from 'node:os';
import type { Client } from '@temporalio/client';
import { connectTemporal } from '../client/connect.js';
import { findLatestRun, findWorkflow, recentPollers } from '../client/find-workflow.js';
import type { LoadHandle } from '../client/load-handle.js';
import type { PipelineHandle } from '../client/pipeline-handle.js';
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

  /**
   * Only Temporal knows of a pipeline, and of an open load that has no plan yet.
   * Throws the ledger's `error` again unless `workflowId` names one of those.
   */
  async findUnrecorded(workflowId: string, error: unknown): Promise<LoadHandle | PipelineHandle> {
    if (!(error instanceof GapfreeError && error.code === 'LOAD_NOT_FOUND')) throw error;
    const handle = await this.pipelineOrOpenLoad(workflowId).catch(() => undefined);
    if (!handle) throw error;
    return handle;
  }

  private async pipelineOrOpenLoad(id: string): Promise<LoadHandle | PipelineHandle | undefined> {
    const temporal = await this.servers.runningTemporal();
    const handle = temporal && (await findLatestRun(await this.client(temporal.namespace), id));
    return handle?.noun === 'pipeline' || (await handle?.isOpen()) ? handle : undefined;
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
