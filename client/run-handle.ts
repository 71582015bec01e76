import { setTimeout as sleep } from 'node:timers/promises';
import {
  CancelledFailure,
  type Client,
  ServiceError,
  TerminatedFailure,
  type WorkflowExecutionDescription,
  WorkflowFailedError,
  type WorkflowHandle,
  WorkflowNotFoundError,
} from '@temporalio/client';
import type { GapfreeError } from '../core/errors.js';
import type { WorkflowPlace } from '../core/load-record.js';
import { progressQueryName } from '../core/names.js';
import { hasClosed } from '../core/workflow-status.js';
import { wasClosed } from './calls.js';
import { patiently, temporalFailed } from './connect.js';
import { errorOfFailure } from './failures.js';
import { lenient } from './lenient.js';

/** How long `result` waits for a Temporal that has gone away, as it does in a restart. */
const outageMs = 60_000;
/** For questions that are asked again soon. */
const glanceMs = 5000;

/** What `gapfree/client` shows of a handle. */
export type PublicRun<Handle extends RunHandle<unknown, unknown>> = Readonly<
  Pick<Handle, 'workflowId' | 'runId' | 'result' | 'progress' | 'cancel' | 'isOpen'>
>;

/** A run of a load's or a pipeline's workflow, and the runs that replace it if it is reset. */
export abstract class RunHandle<Result, Progress> {
  // Hidden at run time too: users log and serialise loads, and a client holds its API key.
  readonly #client: Client;
  readonly #earlierRunIds: string[];

  constructor(
    client: Client,
    readonly workflowId: string,
    /** The latest run that this handle knows of. */
    public runId: string,
    earlierRunIds: string[] = [],
  ) {
    this.#client = client;
    this.#earlierRunIds = earlierRunIds;
  }

  /** What messages call it. */
  abstract get noun(): string;

  /** Temporal keeps no details of a cancellation. */
  protected abstract cancelled(): GapfreeError;

  /** Runs that a reset has replaced. The ledger names the run that opened a load. */
  get earlierRunIds(): string[] {
    return this.#earlierRunIds;
  }

  protected get client(): Client {
    return this.#client;
  }

  protected get workflow(): WorkflowHandle {
    return this.#client.workflow.getHandle(this.workflowId, this.runId);
  }

  /** Waits for the run to end. Rejects only with a `GapfreeError`. */
  async result(): Promise<Result> {
    for (;;) {
      try {
        return await this.workflow.result();
      } catch (error) {
        if (error instanceof WorkflowFailedError) {
          if (error.cause instanceof TerminatedFailure && (await this.followReset())) continue;
          if (error.cause instanceof CancelledFailure) throw this.cancelled();
          throw errorOfFailure(error.cause ?? error, this.noun);
        }
        const mayPass = error instanceof ServiceError && !wasClosed(error);
        if (!(mayPass && (await this.answersAgain()))) {
          throw temporalFailed(`report on the ${this.noun}`, error).with({
            outcome: `The ${this.noun} may still be open. \`gapfree status\` says what became of it.`,
          });
        }
      }
    }
  }

  /** A worker answers this, so it fails after a few seconds when there is none. */
  progress(): Promise<Progress> {
    return this.request(
      `report the ${this.noun}'s progress`,
      () => this.workflow.query(progressQueryName),
      glanceMs,
    );
  }

  /** Needs no worker. Once it is false, `result` answers at once. */
  async isOpen(): Promise<boolean> {
    const { status } = await this.describe();
    if (status.name === 'TERMINATED' && (await this.followReset())) return this.isOpen();
    return !hasClosed({ status });
  }

  async place(): Promise<WorkflowPlace> {
    const { workflowId, runId, taskQueue } = await this.describe();
    return { namespace: this.#client.options.namespace, workflowId, runId, taskQueue };
  }

  /** An operator has paused the workflow. It starts no step, and heeds no cancellation, meanwhile. */
  async isPaused(): Promise<boolean> {
    return (await this.describe()).status.name === 'PAUSED';
  }

  /** Why a step is being tried again, if one is. */
  async setback(): Promise<string | undefined> {
    const { raw } = await this.describe(glanceMs);
    const failures = (raw.pendingActivities ?? []).map((activity) => activity.lastFailure);
    return failures.find((failure) => failure?.applicationFailureInfo)?.message ?? undefined;
  }

  /** Only asks. `result` says whether it was cancelled or publish got there first. */
  cancel(): Promise<void> {
    return this.request(`cancel the ${this.noun}`, async () => {
      await this.workflow.cancel().catch((error) => {
        if (!(error instanceof WorkflowNotFoundError)) throw error;
      });
    });
  }

  /** A reset terminates the run, and names the one that carries on. */
  private async followReset(): Promise<boolean> {
    const { runId, raw } = await this.describe();
    const next = raw.workflowExtendedInfo?.resetRunId;
    if (!next) return false;
    // Another caller may have followed it meanwhile.
    if (this.runId === runId) {
      this.earlierRunIds.push(runId);
      this.runId = next;
    }
    return true;
  }

  private describe(withinMs?: number): Promise<WorkflowExecutionDescription> {
    const workflow = lenient(this.#client).workflow.getHandle(this.workflowId, this.runId);
    return this.request(`describe the ${this.noun}`, () => workflow.describe(), withinMs);
  }

  protected async request<T>(
    action: string,
    send: () => Promise<T>,
    withinMs?: number,
  ): Promise<T> {
    try {
      return await patiently(this.#client, send, withinMs);
    } catch (error) {
      throw temporalFailed(action, error);
    }
  }

  private async answersAgain(): Promise<boolean> {
    for (const deadline = Date.now() + outageMs; Date.now() < deadline; ) {
      await sleep(1000);
      const described = this.describe(glanceMs);
      // A client that was closed meanwhile has its answer too.
      if (await described.then(Boolean, wasClosed)) return true;
    }
    return false;
  }
}
