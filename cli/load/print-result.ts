import type { LoadResult } from '../../core/result.js';
import { resultText } from '../output/format.js';
import type { Output } from '../output/output.js';
import { previewText } from '../output/preview-text.js';
import { runLink } from '../output/run-link.js';
import type { TemporalServer } from '../servers.js';

export function printResult(
  result: LoadResult,
  { temporal, workflowId, runId }: { temporal: TemporalServer; workflowId: string; runId: string },
  output: Output,
): void {
  const run = { namespace: temporal.namespace, workflowId, runId };
  const link = temporal.ui ? `\nTemporal UI: ${runLink(temporal.ui, run)}` : '';
  const { preview } = result;
  const found = preview ? `\n\n${previewText(result, preview)}\n` : '';
  output.result(result, resultText(result) + found + link);
  if (preview?.wouldFail) process.exitCode = 1;
  for (const warning of result.warnings) output.warn(warning);
}
