import { readdirSync, readFileSync } from 'node:fs';
import { Worker } from '@temporalio/worker';
import { expect, test } from 'vitest';
import { installRuntime } from '../../workers/runtime.js';
import { workflowBundlePath } from '../../workers/worker.js';

const folder = new URL('../histories/', import.meta.url);

test('every recorded history replays against the built workflow', async () => {
  installRuntime({ logLevel: 'ERROR' });
  const names = readdirSync(folder);
  const histories = names.map((name) => ({
    workflowId: name,
    history: JSON.parse(readFileSync(new URL(name, folder), 'utf8')),
  }));
  const options = { workflowBundle: { codePath: workflowBundlePath } };

  const outcomes = {};
  for await (const { workflowId, error } of Worker.runReplayHistories(options, histories)) {
    outcomes[workflowId] = error?.message ?? 'replayed';
  }
  expect(names).not.toEqual([]);
  expect(outcomes).toEqual(Object.fromEntries(names.map((name) => [name, 'replayed'])));
});
