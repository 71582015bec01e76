import type { Client } from '@temporalio/client';
import { GapfreeError } from '../core/errors.js';
import { defaultTaskQueue } from '../core/names.js';
import type { PipelineSpec } from '../core/pipeline-spec.js';
import type { LoadResult } from '../core/result.js';
import type { Spec } from '../core/spec.js';
import { readsStandardInput, standardInputRefused } from '../core/standard-input.js';
import { checkSpec } from './check-spec.js';
import { connectTemporal } from './connect.js';
import { findLatestRun } from './find-workflow.js';
import { checkPipeline } from './job.js';
import type { Load } from './load-handle.js';
import type { Pipeline } from './pipeline-handle.js';
import { Schedules } from './schedules.js';
import { startOrJoinLoad, startOrJoinPipeline } from './start-load.js';
import { readTemporalSettings, type TemporalSettings } from './temporal-settings.js';
import { sharedQueuePipelineId, sharedQueueWorkflowId } from './workflow-id.js';

const defaultAddress = '127.0.0.1:7233';

type ServerOptions = TemporalSettings['connectionOptions'] & { namespace?: string };

/** What is left out comes from `GAPFREE_TASK_QUEUE`, `TEMPORAL_*` and `temporal.toml`. */
export interface ConnectOptions extends ServerOptions {
  /** A Temporal client of your own, in place of the server's options. `close` leaves it open. */
  client?: Client;
  /** The queue that the workers poll. */
  taskQueue?: string;
}

/** Throws `TEMPORAL_UNAVAILABLE` if Temporal does not answer. */
export async function connect(options: ConnectOptions = {}): Promise<GapfreeClient> {
  const taskQueue = options.taskQueue || process.env.GAPFREE_TASK_QUEUE || defaultTaskQueue;
  if (options.client) return new GapfreeClient(options.client, taskQueue, false);
  return new GapfreeClient(await connectTemporal(settingsOf(options)), taskQueue, true);
}

function settingsOf(options: ServerOptions): TemporalSettings {
  const { connectionOptions: configured, namespace } = readTemporalSettings();
  return {
    namespace: options.namespace || namespace,
    connectionOptions: {
      address: options.address || configured.address || defaultAddress,
      apiKey: options.apiKey ?? configured.apiKey,
      tls: options.tls ?? configured.tls,
      metadata: options.metadata ?? configured.metadata,
    },
  };
}

/** Starts loads for workers to run. Every method rejects only with a `GapfreeError`. */
export class GapfreeClient {
  readonly schedules: Schedules;
  readonly #client: Client;

  constructor(
    client: Client,
    readonly taskQueue: string,
    private readonly ownsConnection: boolean,
  ) {
    this.#client = client;
    this.schedules = new Schedules(client, taskQueue);
  }

  /** Resolves once Temporal has the load, whether or not a worker is running. */
  async start(spec: Spec): Promise<Load> {
    const { taskQueue } = this;
    const parsed = checkSpec(spec);
    if (readsStandardInput(parsed)) throw standardInputRefused('through the client');
    const workflowId = sharedQueueWorkflowId(parsed, taskQueue);
    return (await startOrJoinLoad(this.#client, spec, { workflowId, taskQueue })).handle;
  }

  /** Starts a load, and waits for its result. */
  async load(spec: Spec): Promise<LoadResult> {
    return (await this.start(spec)).result();
  }

  /** Like `start`, for a pipeline or a list of specs. */
  async pipeline(pipeline: PipelineSpec): Promise<Pipeline> {
    const { taskQueue } = this;
    const checked = checkPipeline(pipeline);
    if (checked.loads.some(({ parsed }) => readsStandardInput(parsed))) {
      throw standardInputRefused('through the client');
    }
    const workflowId = sharedQueuePipelineId(checked, taskQueue);
    return (await startOrJoinPipeline(this.#client, pipeline, { workflowId, taskQueue })).handle;
  }

  /** The latest pipeline with a workflow id, while Temporal retains it. */
  async findPipeline(workflowId: string): Promise<Pipeline | undefined> {
    const run = await findLatestRun(this.#client, workflowId);
    return run?.noun === 'pipeline' ? run : undefined;
  }

  /**
   * The latest load with a workflow id, or that `start` began for a spec with an `idempotencyKey`.
   * One that has ended is found while Temporal retains it.
   */
  async find(load: string | Spec): Promise<Load | undefined> {
    const workflowId = typeof load === 'object' && load !== null ? this.idOfKeyed(load) : load;
    const run = await findLatestRun(this.#client, workflowId);
    return run?.noun === 'load' ? run : undefined;
  }

  private idOfKeyed(spec: Spec): string {
    const parsed = checkSpec(spec);
    if (parsed.idempotencyKey === undefined) {
      throw new GapfreeError('INVALID_USAGE', 'Only a spec with an idempotencyKey names a load.', {
        remedy: 'Find it by its workflowId instead.',
      });
    }
    return sharedQueueWorkflowId(parsed, this.taskQueue);
  }

  /** Loads that were started carry on. Calls that still wait, such as `result`, fail. */
  async close(): Promise<void> {
    if (this.ownsConnection) await this.#client.connection.close();
  }
}
