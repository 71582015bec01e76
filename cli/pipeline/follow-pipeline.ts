import type { PipelineHandle } from '../../client/pipeline-handle.js';
import type { LoadProgress, PipelineResult } from '../../core/pipeline.js';
import type { LoadResult } from '../../core/result.js';
import { counted } from '../../core/text.js';
import { findingsText, heed, linkText } from '../load/load-report.js';
import { poll, progressPollMs, showProgress, showSetbacks } from '../load/show-progress.js';
import type { Output } from '../output/output.js';
import { printable } from '../output/safe-text.js';
import type { TemporalServer } from '../servers.js';
import { tallyText } from './pipeline-text.js';

/** Waits for a pipeline's result, and meanwhile shows the progress of its first busy load. */
export async function followPipeline(
  handle: PipelineHandle,
  output: Output,
): Promise<PipelineResult> {
  const watching = new AbortController();
  let shown: { at: number; watching: AbortController } | undefined;

  function show(loads: LoadProgress[]): void {
    const at = loads.findIndex(({ state }) => state === 'staging' || state === 'publishing');
    const { table, workflowId, runId } = loads[at] ?? {};
    if (!workflowId || !runId || at === shown?.at) return;
    shown?.watching.abort();
    shown = { at, watching: new AbortController() };
    output.note(`Load ${at + 1} of ${loads.length}: ${printable(table)}`);
    void showProgress(handle.load(workflowId, runId), output, shown.watching.signal);
  }

  const { signal } = watching;
  void poll(async () => (await handle.progress()).loads, show, progressPollMs(output), signal);
  void showSetbacks(handle, output, signal);
  try {
    return await handle.result();
  } finally {
    watching.abort();
    shown?.watching.abort();
    output.live('');
  }
}

export function reportResult(
  handle: PipelineHandle,
  result: PipelineResult,
  temporal: TemporalServer,
  output: Output,
): void {
  const { loads } = result;
  const summary = `Ran the pipeline: ${tallyText(loads)}.${linkText(handle, temporal)}`;
  output.result(
    result,
    [...loads.map((load) => findingsText(load).trimEnd()), summary].join('\n\n'),
  );
  heedAll(loads, output);
  for (const warning of result.warnings ?? []) output.warn(warning);
}

export async function reportLoadsBeforeFailure(
  handle: PipelineHandle,
  output: Output,
): Promise<void> {
  const loads = await handle.resultsBeforeFailure().catch(() => undefined);
  if (loads) reportEndedLoads(loads, output);
  else output.note(`\`gapfree status ${handle.workflowId}\` shows what became of each load.`);
}

/** What a pipeline had done when it stopped. Its error follows. */
export function reportEndedLoads(loads: LoadResult[], output: Output): void {
  output.partialResult({ loads }, loads.map(findingsText).join('\n\n') || undefined);
  heedAll(loads, output);
  const kept = loads.filter(({ status }) => status === 'published').length;
  output.note(`The pipeline stopped, with ${counted(kept, 'load')} published.`);
}

function heedAll(loads: LoadResult[], output: Output): void {
  for (const load of loads) heed(load, output, `${printable(load.table)}: `);
}
