import { randomUUID } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { GapfreeClient } from '../../client/gapfree-client.js';
import { spoolChunks } from '../../steps/input/spool.js';
import { openDatabase } from '../../warehouse/database.js';
import { ensureLedger } from '../../warehouse/migrate.js';
import { packers } from '../support/archives.js';
import { cliProject } from '../support/cli-project.js';
import { runCli } from '../support/run-cli.js';
import { failureOf, resultOf, useSteps } from '../support/steps.js';

const trees = 'tree\nash\nelm\n';

describe('the steps', () => {
  const access = { kind: 'user', cwd: '/' };
  const loader = useSteps({ access });
  const spec = { source: '-', table: 't' };

  /** Does what the command does before its load, and returns the spool's table. */
  async function pipe(content) {
    const db = openDatabase(loader.db.url);
    await ensureLedger(db);
    const owner = { loadId: randomUUID(), generation: 0 };
    access.standardInput = await spoolChunks(db, owner, [Buffer.from(content)]);
    await db.close();
    return `gapfree.${access.standardInput.spool}`;
  }

  test.each([
    ['CSV', () => trees],
    ['JSON Lines', () => '{"tree":"ash"}\n{"tree":"elm"}\n'],
    ['gzip', () => gzipSync(trees)],
    ['a zip', () => packers.zip({ 'a.csv': 'tree\nash\n', 'b.csv': 'tree\nelm\n' })],
  ])('%s is recognised, and never remembered', async (_, content) => {
    await pipe(await content());
    expect(await loader.load({ ...spec, dryRun: true })).toMatchObject({ rows: { read: 2 } });
    expect(await loader.load(spec)).toMatchObject({ lastKey: '2', warnings: [] });
    expect(await loader.load(spec)).toMatchObject({ lastKey: '4', warnings: [] });
    const rows = await loader.db.query('select tree from t order by sk');
    expect(rows.map(({ tree }) => tree)).toEqual(['ash', 'elm', 'ash', 'elm']);
  });

  test('a new plan reads the same spool', async () => {
    await pipe(trees);
    const gate = loader.probes.holdOnce('count.started');
    const handle = await loader.start(spec);
    const { loadId } = await gate.reached;
    await loader.db.query('create table t (sk bigint primary key, tree text, note text)');
    gate.release();
    expect((await resultOf(handle)).lastKey).toBe('2');
    expect(loader.probes.seen('plan.committed', { loadId })).toHaveLength(2);
  });

  test.each(['truncate', 'drop table'])('a spool lost by %s fails the load', async (damage) => {
    const spool = await pipe(trees);
    const gate = loader.probes.holdOnce('count.started');
    const handle = await loader.start(spec);
    await gate.reached;
    await loader.db.query(`${damage} ${spool}`);
    gate.release();
    expect(await failureOf(handle)).toMatchObject({
      code: 'SOURCE_UNREADABLE',
      file: '(standard input)',
      problem: expect.stringContaining('is lost'),
    });
    expect(await loader.db.exists('t')).toBe(false);
  });

  test('a spool that is no longer renewed is swept', async () => {
    const spool = await pipe(trees);
    const sweep = () => loader.load({ source: { rows: [] }, table: 'other' });
    await sweep();
    expect(await loader.db.exists(spool)).toBe(true);
    const longAgo = Math.floor(Date.now() / 1000) - 13 * 3600;
    await loader.db.query(`comment on table ${spool} is '${longAgo}'`);
    await sweep();
    expect(await loader.db.exists(spool)).toBe(false);
  });

  test('a worker has none', async () => {
    access.standardInput = undefined;
    expect(await loader.failure(spec)).toMatchObject({ code: 'INVALID_USAGE' });
  });
});

describe('the command', () => {
  const load = ['load', '-', '--table', 'trees', '--json'];
  const spools = `select from pg_class where relname like 'stage%query%' and relkind = 'r'`;

  test('two of them at once are two loads, and leave no spool', async () => {
    const project = await cliProject();
    const lock = await project.lockTable();
    const first = project.start(load, {}, trees);
    await lock.contended();
    const second = project.start(load, {}, gzipSync('tree\noak\n'));
    const open = `select from gapfree.loads where state = 'open'`;
    await vi.waitFor(async () => expect((await project.db.query(open)).rowCount).toBe(2), 60_000);
    expect((await project.db.query(spools)).rowCount).toBe(2);
    await lock.release();
    const ended = await Promise.all([first.ended, second.ended]);
    expect(ended.map(({ json }) => json.rows.inserted)).toEqual([2, 1]);
    expect((await project.db.query(spools)).rowCount).toBe(0);
  });

  test('an empty pipe fails', async () => {
    const project = await cliProject();
    const { json } = await project.run(load);
    expect(json.error).toMatchObject({ code: 'NO_FILES', problem: 'Standard input was empty.' });
    expect((await project.db.query(spools)).rowCount).toBe(0);
  });

  test.each([
    ['twice', [...load, '-']],
    ['--remote', [...load, '--remote']],
    ['--spec', ['load', '--spec', '-', '--json']],
    ['a schedule', ['schedule', 'create', 'n', '--every', '1h', ...load.slice(1)]],
  ])('it is refused for %s', async (why, args) => {
    const { code, json } = await runCli(args, { input: '{source: "-", table: t}' });
    expect(code).toBe(2);
    expect(json.error).toMatchObject({
      code: 'INVALID_USAGE',
      problem: expect.stringContaining(why),
    });
  });
});

test('the client refuses it before it asks Temporal', async () => {
  await expect(
    new GapfreeClient({}, 'queue', false).start({ source: ['a.csv', '-'], table: 't' }),
  ).rejects.toMatchObject({ code: 'INVALID_USAGE' });
});
