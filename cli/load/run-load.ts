import { HookRegistry } from '../../steps/hooks/registry.js';
import { findTransform } from '../../steps/read/transform/registry.js';
import { readSettings } from '../../workers/settings.js';
import { driveLoad } from './drive-load.js';
import type { LoadReport } from './load-report.js';
import { type LoadContext, withOwnServers } from './own-worker.js';
import { privatePlaces } from './private-queue.js';
import { inList } from './resolve-list.js';
import type { ResolvedSpec } from './resolve-spec.js';
import { loadsBeforeOpenOne } from './resume-list.js';

/** Runs loads in order on one worker of their own, in this process. */
export async function runLoads(
  specs: ResolvedSpec[],
  report: LoadReport,
  context: LoadContext,
): Promise<void> {
  const { output, interruption } = context;
  if (specs.length > 1) requireRegistered(specs, context);
  await withOwnServers(specs, context, async (own) => {
    const places = privatePlaces(specs, own.databaseUrls);
    // Before the worker starts, which would finish the open load unseen.
    const earlier =
      specs.length > 1 ? await loadsBeforeOpenOne(await own.connecting, places, own.ledgers) : [];
    await own.withWorker(places[0].taskQueue, (client) =>
      report.runInOrder(own.temporal, async (at) => {
        if (at < earlier.length) {
          output.note('This same command ran it earlier, and was interrupted further on.');
          return earlier[at];
        }
        const parts = { client, db: own.ledgers[at], output, interruption };
        const finished = await driveLoad(specs[at].spec, places[at], parts);
        return { ...finished, workflowId: places[at].workflowId };
      }),
    );
  });
}

function requireRegistered(specs: ResolvedSpec[], { transforms, hooks }: LoadContext): void {
  const registry = new HookRegistry(hooks, readSettings().webhooks);
  for (const [at, { parsed }] of specs.entries()) {
    try {
      if (parsed.transform) findTransform(transforms, parsed.transform.name);
      registry.require(parsed);
    } catch (error) {
      throw inList(error, at, specs.length);
    }
  }
}
