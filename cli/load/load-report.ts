import { GapfreeError } from '../../core/errors.js';
import type { LoadResult } from '../../core/result.js';
import { counted } from '../../core/text.js';
import { resultText } from '../output/format.js';
import type { Output } from '../output/output.js';
import { previewText } from '../output/preview-text.js';
import { runLink } from '../output/run-link.js';
import { printable } from '../output/safe-text.js';
import type { TemporalServer } from '../servers.js';
import type { Interruption } from './interruption.js';
import type { ResolvedSpec } from './resolve-spec.js';

export interface FinishedLoad {
  result: LoadResult;
  workflowId: string;
  runId: string;
}

/** Prints the result of one spec, or those of a list as they come. */
export class LoadReport {
  private readonly loads: LoadResult[] = [];

  constructor(
    private readonly specs: ResolvedSpec | ResolvedSpec[],
    private readonly output: Output,
    private readonly interruption: Interruption,
  ) {
    if (Array.isArray(specs)) output.partialResult({ loads: this.loads });
  }

  /** Calls `run` with the position of each spec, until one fails. */
  async runInOrder(
    temporal: TemporalServer,
    run: (at: number) => Promise<FinishedLoad>,
  ): Promise<void> {
    const { specs, output, loads } = this;
    if (!Array.isArray(specs)) {
      const load = await run(0);
      output.result(load.result, loadText(load, temporal));
      this.heed(load.result);
      return;
    }
    for (const [at, { parsed }] of specs.entries()) {
      const label = `Spec ${at + 1} of ${specs.length}`;
      try {
        if (this.interruption.requested) {
          throw new GapfreeError('CANCELLED', 'The load was cancelled before it began.');
        }
        output.note(`${label}: ${printable(parsed.table)}`);
        const load = await run(at);
        loads.push(load.result);
        output.partialResult({ loads }, `${loadText(load, temporal)}\n`);
        this.heed(load.result);
      } catch (error) {
        const kept = loads.filter(({ status }) => status === 'published').length;
        output.note(`${label} stopped the list, with ${counted(kept, 'load')} published.`);
        throw error;
      }
    }
    output.result({ loads }, `Ran ${counted(loads.length, 'spec')}.`);
  }

  private heed({ preview, warnings }: LoadResult): void {
    if (preview?.wouldFail) process.exitCode = 1;
    for (const warning of warnings) this.output.warn(warning);
  }
}

function loadText({ result, workflowId, runId }: FinishedLoad, temporal: TemporalServer): string {
  const run = { namespace: temporal.namespace, workflowId, runId };
  const link = temporal.ui ? `\nTemporal UI: ${runLink(temporal.ui, run)}` : '';
  const found = result.preview ? `\n\n${previewText(result, result.preview)}\n` : '';
  return resultText(result) + found + link;
}
