import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, inject, onTestFinished, test, vi } from 'vitest';
import { findTemporal } from '../../stack/temporal.js';
import { processScene } from '../integration/faults/scene.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const read = (path) => readFileSync(join(root, path), 'utf8');
const tsx = ['--import', join(root, 'node_modules/tsx/dist/loader.mjs')];

function documented(language, page = 'docs/services.md') {
  const fence = new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'gm');
  return [...read(page).matchAll(fence)].map(([, code]) => code);
}

/** A user's folder in which `gapfree` is the built package. */
async function setUp() {
  const scene = await processScene();
  for (const name of ['node_modules', 'articles']) mkdirSync(join(scene.folder, name));
  symlinkSync(root, join(scene.folder, 'node_modules/gapfree'));
  scene.write('articles/a.csv', 'title\nOak\nYew\nFir\n');
  const env = {
    ...process.env,
    TEMPORAL_ADDRESS: inject('temporalAddress'),
    TEMPORAL_CONFIG_FILE: join(scene.folder, 'temporal.toml'),
    GAPFREE_TASK_QUEUE: scene.taskQueue,
    PORT: '0',
  };
  scene.write('temporal.toml', '[profile.default]\n');
  const options = { cwd: scene.folder, env };
  const run = async (program, args) => (await promisify(execFile)(program, args, options)).stdout;
  return { ...scene, options, run };
}

test("the docs' client, child workflow and temporal command each load, on the docs' worker", async () => {
  const { db, run, write, folder, options, taskQueue } = await setUp();
  const embedding = documented('ts', 'docs/operating.md')[0].replace('/srv/drop', folder);
  const worker = spawn(process.execPath, [write('worker.mjs', embedding)], {
    env: { ...options.env, DATABASE_URL: db.url },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  onTestFinished(() => void worker.kill('SIGKILL'));
  const exited = once(worker, 'exit');

  const [client, child] = documented('ts');
  expect(await run(process.execPath, [...tsx, write('load.mts', client)])).toBe('Keys 1 to 2\n');

  expect(child).toBe(read('examples/child-workflow/workflows.ts'));
  const parent = join(root, 'examples/child-workflow/run.ts');
  expect(await run(process.execPath, [...tsx, parent, 'articles', 'late/*.csv'])).toBe(
    'Added 3 rows to public.articles.\nNothing has arrived yet.\n',
  );

  write('articles/b.csv', 'title\nBox\n');
  options.env.PATH = dirname(await findTemporal(() => {})) + delimiter + process.env.PATH;
  const command = documented('sh')[0].replace('--task-queue gapfree', `--task-queue ${taskQueue}`);
  const { result } = JSON.parse(await run('sh', ['-c', command]));
  expect(result).toMatchObject({ status: 'published', firstKey: '6', lastKey: '6' });
  expect(await db.value("select string_agg(title, ' ' order by sk) from articles")).toBe(
    'Ash Elm Oak Yew Fir Box',
  );
  worker.kill('SIGTERM');
  expect(await exited).toEqual([0, null]);
});

test('the HTTP service loads a repeated request once, and explains a bad one', async () => {
  const { db, options, startWorker } = await setUp();
  await startWorker();
  const main = join(root, 'examples/http-service/server.ts');
  const stdio = ['ignore', 'pipe', 'inherit'];
  const service = spawn(process.execPath, [...tsx, main], { ...options, stdio });
  onTestFinished(() => void service.kill('SIGKILL'));
  const origin = String(await once(service.stdout, 'data')).trim();
  const headers = { 'content-type': 'application/json', 'idempotency-key': 'order-1' };
  const post = (body) => fetch(`${origin}/orders`, { method: 'POST', headers, body });
  const outcome = async (body) => {
    const { url } = await (await post(body)).json();
    const ended = async () => {
      const response = await fetch(origin + url);
      return response.status !== 202 && { status: response.status, ...(await response.json()) };
    };
    return vi.waitUntil(ended, { timeout: 60_000 });
  };

  const first = await outcome('[{"item": "tea"}]');
  expect(first).toMatchObject({ status: 200, result: { firstKey: '1' } });
  expect(await outcome('[{"item": "tea"}]')).toEqual(first);
  expect((await outcome('[{"item": "jam"}]')).error.code).toBe('IDEMPOTENCY_CONFLICT');
  for (const body of ['[1]', '{']) expect((await post(body)).status).toBe(400);
  expect((await fetch(`${origin}/loads/load-orders-0`)).status).toBe(404);
  expect(await db.value("select string_agg(item, ' ') from orders")).toBe('tea');
});
