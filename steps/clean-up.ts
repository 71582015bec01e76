import type { LoadRef } from '../core/steps.js';
import { dropStaging } from '../warehouse/staging/drop-staging.js';
import type { StepContext } from './load/context.js';

export async function cleanUp({ db, probe }: StepContext, load: LoadRef): Promise<void> {
  await probe('cleanUp.started', load);
  await dropStaging(db, load.loadId);
  await probe('cleanUp.committed', load);
}
