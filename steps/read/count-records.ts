import type { SourceFile } from '../../core/bytes.js';
import type { ParsedSpec } from '../../core/parse-spec.js';
import { cutFile } from '../../formats/registry.js';
import { openFile } from '../input/open-file.js';
import type { StepContext } from '../load/context.js';
import { countPartition } from './count-partition.js';
import { scanJob } from './scan-job.js';
import { recordsOf } from './tally.js';

/** The records of one whole file, bad ones included, for a choice that is made before any count. */
export async function countRecords(
  context: StepContext,
  spec: ParsedSpec,
  file: SourceFile,
): Promise<number> {
  const { options } = spec.sources[file.source];
  const opened = await openFile(file, spec.sources, context);
  const cuts = await cutFile(opened, options, Number.MAX_SAFE_INTEGER).finally(() =>
    opened.close(),
  );
  const pieces = cuts.map((cut) => ({ ...cut, file }));
  const job = { ...scanJob(spec, pieces, context), tolerant: true };
  return recordsOf(await countPartition(job, context.signal));
}
