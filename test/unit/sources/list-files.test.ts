import { execFileSync } from 'node:child_process';
import { chmodSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { listFiles } from '../../../steps/input/list-files.js';
import { tree } from './support.js';

vi.mock('../../../core/limits.js', async (original) => {
  const { limits } = await original<typeof import('../../../core/limits.js')>();
  return { limits: { ...limits, files: 100 } };
});

/** Root may read anything, so root runs these as nobody. */
async function unprivileged<Result>(action: () => Promise<Result>) {
  if (process.geteuid?.() !== 0) return action();
  process.seteuid?.(65534);
  return action().finally(() => process.seteuid?.(0));
}

describe('order', () => {
  test('is by the bytes of the path', async () => {
    const names = ['B.csv', 'a-b.csv', 'a/z.csv', 'a10.csv', 'a9.csv', '\uFF5E.csv', '🌲.csv'];
    expect((await tree(...names.toReversed()).list('.')).names).toEqual(names);
  });

  test('keeps sources and patterns as listed', async () => {
    const { top, user } = tree('a', 'b', 'c');
    const sources = [['c', 'a'], ['b']].map((files) => ({ files, options: {} }));
    expect((await listFiles(sources, { access: user })).files).toMatchObject([
      { path: join(top, 'c'), size: 4, source: 0 },
      { path: join(top, 'a'), source: 0 },
      { path: join(top, 'b'), source: 1 },
    ]);
  });

  test('puts a link where its own name belongs', async () => {
    const { list } = tree('y', 'z', 'in/1 -> ../z', 'in/2 -> ../y');
    expect((await list('in')).names).toEqual(['z', 'y']);
  });
});

describe.each(['user', 'roots'])('patterns, with %s access', (kind) => {
  test.each([
    ['*.csv', ['a (1).csv', 'a.csv', 'b[1].csv', 'b1.csv'].sort()],
    ['**/c.*', ['d/c.csv', 'd/e/c.txt']],
    ['d/**', ['d/c.csv', 'd/e/c.txt']],
    ['d/*', ['d/c.csv', 'd/e/c.txt']],
    ['d/*/', ['d/e/c.txt']],
    ['**/*.txt', ['d/e/c.txt']],
    ['$TOP/d/?.csv', ['d/c.csv']],
    ['d/../a.c*', ['a.csv']],
    ['{d/c,a}.{csv,x}', ['a.csv', 'd/c.csv']],
    ['{a,b1}.csv', ['a.csv', 'b1.csv']],
    ['[!a]1.csv', ['b1.csv']],
    ['a (1)*', ['a (1).csv']],
    ['b[1].csv', ['b[1].csv']],
    ['b[0-9].csv', ['b1.csv']],
    ['[x]/*.csv', ['[x]/f.csv']],
  ])('%s', async (pattern, names) => {
    const { list, user, roots } = tree(
      'a.csv',
      'a (1).csv',
      'b1.csv',
      'b[1].csv',
      'd/c.csv',
      'd/e/c.txt',
      '[x]/f.csv',
      'x/g.csv',
    );
    expect(await list(pattern, kind === 'user' ? user : roots('.'))).toMatchObject({
      names,
      warnings: [],
    });
  });
});

test('patterns that give no file are reported', async () => {
  const unmatched = ['b.csv', '*.txt', 'a.csv/x', 'empty', 'no/*.csv'];
  const { list } = tree('a.csv', 'empty/.keep');
  expect(await list(['a.csv', ...unmatched])).toMatchObject({ names: ['a.csv'], unmatched });
});

test('hidden and temporary names are taken only when named outright', async () => {
  const hidden = ['.x', '_SUCCESS', '~$x', 'x.tmp', 'x.part', '_temporary/b.csv', '.git/c.csv'];
  const { list } = tree('a.csv', ...hidden);
  for (const pattern of ['.', '*', '**/*']) expect((await list(pattern)).names).toEqual(['a.csv']);
  expect((await list(hidden)).names).toEqual(hidden);
  expect((await list('.git/*.csv')).names).toEqual(['.git/c.csv']);
});

test('a file named twice is taken once, with a warning', async () => {
  expect(await tree('a', 'b', 'c -> b').list(['b', '*'])).toMatchObject({
    names: ['b', 'a'],
    warnings: [
      expect.objectContaining({
        message: expect.stringMatching(/^1 file was named more than once.*\/b"/),
      }),
    ],
    unmatched: [],
  });
});

test('links that lead in a circle are passed over, with a warning', async () => {
  const { list, user, roots } = tree(
    'other',
    'in/a',
    'in/up -> ..',
    'in/me -> me',
    'in/p/q -> ../q',
    'in/q/p -> ../p',
  );
  for (const access of [user, roots('.')]) {
    for (const pattern of ['in', 'in/**/a']) {
      expect(await list(pattern, access)).toMatchObject({
        names: ['in/a'],
        warnings: [expect.objectContaining({ message: expect.stringContaining('circle') })],
      });
    }
  }
});

test('the version follows the modification time', async () => {
  const { top, list } = tree('a');
  const [before] = (await list('a')).files;
  expect((await list('.')).files).toEqual([before]);
  utimesSync(join(top, 'a'), 1, 1);
  expect((await list('a')).files[0].version).not.toBe(before.version);
});

describe('what cannot be read', () => {
  const unreadable = { code: 'SOURCE_UNREADABLE', parts: { remedy: expect.any(String) } };

  test('a pipe is passed over in a folder, and refused by name', async () => {
    const { top, list } = tree('a');
    execFileSync('mkfifo', [join(top, 'pipe')]);
    expect((await list('.')).names).toEqual(['a']);
    await expect(list('pipe')).rejects.toMatchObject(unreadable);
  });

  test('a broken link is an error if the pattern asks for it', async () => {
    const { list } = tree('a.csv', 'b.txt -> gone');
    expect((await list('**/*.csv')).names).toEqual(['a.csv']);
    await expect(list('.')).rejects.toMatchObject(unreadable);
    await expect(list(['a.csv', 'b.txt'])).resolves.toMatchObject({ unmatched: ['b.txt'] });
  });

  test.runIf(process.platform === 'linux')('a name that is not UTF-8 is an error', async () => {
    const { top, list } = tree('a');
    writeFileSync(Buffer.concat([Buffer.from(`${top}/`), Buffer.from([0xe9])]), '');
    await expect(list('.')).rejects.toMatchObject(unreadable);
  });

  test.each(['shut', 'shut/b.csv'])('%s without permission is an error', async (shut) => {
    const { top, list } = tree('open/a.csv', 'shut/b.csv');
    chmodSync(top, 0o755);
    chmodSync(join(top, shut), 0);
    onTestFinished(() => chmodSync(join(top, shut), 0o755));
    for (const pattern of ['.', '*/*.csv', 'shut/b.csv']) {
      await expect(unprivileged(() => list(pattern))).rejects.toMatchObject(unreadable);
    }
    expect((await unprivileged(() => list('o*/*.csv'))).names).toEqual(['open/a.csv']);
  });
});

test('the limit on files holds over all patterns', async () => {
  const { list } = tree('last', ...Array.from({ length: 100 }, (_, n) => `in/${n}`));
  expect((await list('in')).files).toHaveLength(100);
  for (const patterns of ['.', ['in', 'last']]) {
    await expect(list(patterns)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  }
});

test('braces cannot multiply without end', async () => {
  await expect(tree().list('{a/,b/}'.repeat(30))).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});
