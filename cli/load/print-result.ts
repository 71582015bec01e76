import type { LoadResult } from '../../core/result.js';
import { resultText } from '../output/format.js';
import type { Output } from '../output/output.js';
import { runLink } from '../output/run-link.js';
import type { TemporalServer } from '../servers.js';

export function printResult(
  result: LoadResult,
  { temporal, workflowId, runId }: { temporal: TemporalServer; workflowId: string; runId: string },
  output: Output,
): void {
  const run = { namespace: temporal.namespace, workflowId, runId };
  const link = temporal.ui ? `\nTemporal UI: ${runLink(temporal.ui, run)}` : '';
  output.result(result, resultText(result) + link);
  for (const warning of result.warnings) output.warn(warning);
}
