import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { chmod, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import { z } from 'zod';
import { pipelineJsonSchema } from '../core/pipeline-spec.js';
import { specSchema } from '../core/spec.js';
import { buildStamp, digestOfSources } from './build-stamp.js';
import { bundleCli } from './bundle-cli.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

process.chdir(root);
const digest = digestOfSources();

await rm(dist, { recursive: true, force: true });
execFileSync(join(root, 'node_modules/.bin/tsc'), ['-p', 'tsconfig.build.json'], {
  cwd: root,
  stdio: 'inherit',
});

// Bundling at start-up would cost every worker, and every `gapfree load`, about three seconds.
const { code } = await bundleWorkflowCode({
  workflowsPath: join(dist, 'workflows/index.js'),
  logger: new DefaultLogger('WARN'),
});
await writeFile(join(dist, 'workflow-bundle.js'), withoutSourceTexts(code));

await bundleCli(dist);

const schemas = {
  spec: { title: 'gapfree load spec', ...z.toJSONSchema(specSchema, { io: 'input' }) },
  pipeline: { title: 'gapfree pipeline', ...pipelineJsonSchema() },
};
for (const [name, schema] of Object.entries(schemas)) {
  await writeFile(join(dist, `${name}.schema.json`), `${JSON.stringify(schema, null, 2)}\n`);
}

const bin = join(dist, 'cli/main.js');
if (existsSync(bin)) await chmod(bin, 0o755);

await writeFile(buildStamp, digest);

/** Stack traces need only the positions of a source map, and every worker parses all of it. */
function withoutSourceTexts(bundle: string): string {
  const start = bundle.lastIndexOf('base64,') + 'base64,'.length;
  const map = JSON.parse(Buffer.from(bundle.slice(start), 'base64').toString());
  const lean = JSON.stringify({ ...map, sourcesContent: undefined });
  return bundle.slice(0, start) + Buffer.from(lean).toString('base64');
}
