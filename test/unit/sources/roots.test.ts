import { renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openListed, tree } from './support.js';

const forbidden = {
  code: 'SOURCE_FORBIDDEN',
  message: expect.stringContaining('GAPFREE_SOURCE_ROOTS'),
};

test.each([
  '$TOP/out/there.csv',
  '$TOP/out/absent.csv',
  '$TOP/inner/a.csv',
  '$TOP',
  '..',
  '../out/there.csv',
  '../absent/../in/a.csv',
  '../out/../in/a.csv',
  '../*/a.csv',
  '*/../../out/*.csv',
  '{../out,sub}/*.csv',
  'file/link',
  'file',
  'broken/link',
  'broken/*',
  'folder/link/there.csv',
  'folder/link/absent.csv',
  'folder/**/*.csv',
  'parent',
])('%s is outside the roots', async (pattern) => {
  const { list, roots } = tree(
    'in/a.csv',
    'in/sub/b.csv',
    'inner/a.csv',
    'out/there.csv',
    'in/file/link -> ../../out/there.csv',
    'in/broken/link -> $TOP/out/absent.csv',
    'in/folder/link -> $TOP/out',
    'in/parent/link -> ../..',
  );
  await expect(list(pattern, roots('in'))).rejects.toMatchObject(forbidden);
});

test('no roots allow nothing', async () => {
  const { list, roots } = tree('a.csv');
  await expect(list('$TOP/a.csv', roots())).rejects.toMatchObject(forbidden);
});

test('relative paths start at the first root, and links may lead to another', async () => {
  const { list, roots } = tree('one/a', 'two/a', 'two/b', 'two/c', 'one/l -> ../two/b');
  expect(await list(['.', '../two/c', 'absent'], roots('one', 'unmounted', 'two'))).toMatchObject({
    names: ['one/a', 'two/b', 'two/c'],
    unmatched: ['absent'],
  });
});

test('a root may be a link, and may look like a glob', async () => {
  const { list, roots } = tree('real [1]/a.csv', 'alias -> real [1]');
  for (const pattern of ['*.csv', '$TOP/alias/*.csv', '$TOP/real [1]/*.csv', '$TOP/alias/a.csv']) {
    expect((await list(pattern, roots('alias'))).names).toEqual(['real [1]/a.csv']);
  }
});

test('opening checks the roots again', async () => {
  const { top, list, roots } = tree('in/sub/a.csv', 'out/a.csv');
  const [file] = (await list('sub', roots('in'))).files;
  await (await openListed(file, roots('in'))).close();
  await expect(openListed(file, roots('out'))).rejects.toMatchObject(forbidden);

  renameSync(join(top, 'in/sub'), join(top, 'in/old'));
  symlinkSync(join(top, 'out'), join(top, 'in/sub'));
  await expect(openListed(file, roots('in'))).rejects.toMatchObject(forbidden);
});
