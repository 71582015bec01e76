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
      heed(load.result, output);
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
        heed(load.result, output);
      } catch (error) {
        const kept = loads.filter(({ status }) => status === 'published').length;
        output.note(`${label} stopped the list, with ${counted(kept, 'load')} published.`);
        throw error;
      }
    }
    output.result({ loads }, `Ran ${counted(loads.length, 'spec')}.`);
  }
}

/** Passes on a result's warnings, and a dry run's finding that the load would fail. */
export function heed({ preview, warnings }: LoadResult, output: Output, prefix = ''): void {
  if (preview?.wouldFail) process.exitCode = 1;
  for (const warning of warnings) output.warn(prefix + warning);
}

export function findingsText(result: LoadResult): string {
  const found = result.preview ? `\n\n${previewText(result, result.preview)}\n` : '';
  return resultText(result) + found;
}

/** A line to add, if the UI's address is known. */
export function linkText(
  { workflowId, runId }: Omit<FinishedLoad, 'result'>,
  { namespace, ui }: TemporalServer,
): string {
  return ui ? `\nTemporal UI: ${runLink(ui, { namespace, workflowId, runId })}` : '';
}

function loadText(load: FinishedLoad, temporal: TemporalServer): string {
  return findingsText(load.result) + linkText(load, temporal);
}
