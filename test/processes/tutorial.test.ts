import { cpSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runningStack } from '../../stack/stack.js';
import { connect } from '../support/database.js';
import {
  examplesOf,
  expectShown,
  markdownTable,
  openTerminal,
  readFromRoot,
} from '../support/manual.js';
import { temporaryHome } from '../support/stack-home.js';

/** A clone with the example alone, and without what a reader's own run has left in it. */
function freshClone() {
  const clone = realpathSync(mkdtempSync(join(tmpdir(), 'gapfree-tutorial-')));
  onTestFinished(() => rmSync(clone, { recursive: true }));
  for (const built of ['node_modules', 'dist']) symlinkSync(resolve(built), join(clone, built));
  cpSync('examples/nightly', join(clone, 'examples/nightly'), {
    recursive: true,
    filter: (path) => !/\/(\.gapfree|archive|drop|finance)$/.test(path),
  });
  return clone;
}

test('the tutorial runs as written, and shows what happens', { timeout: 400_000 }, async () => {
  const { home, remove } = temporaryHome();
  onTestFinished(remove);
  const type = openTerminal(freshClone(), { GAPFREE_HOME: home });

  async function sh(code, shown = '') {
    const { output, ok } = await type(code);
    expectShown(output, shown);
    expect(ok, code + output).toBe(!code.includes('# exits with 1'));
  }

  async function sql(code, shown) {
    const db = await connect((await runningStack(home)).databaseUrl);
    expect(await markdownTable(db, code).finally(() => db.end())).toBe(shown);
  }

  const examples = examplesOf(readFromRoot('docs/tutorial.md'));
  expect(examples.filter(({ shown }) => shown).length).toBeGreaterThan(8);
  for (const [at, { language, code, shown }] of examples.entries()) {
    // A trigger does not wait for its run, so the page has its reader wait.
    const awaitsRun = examples[at - 1]?.code.includes('schedule trigger');
    if (language === 'yaml') expect(code).toBe(readFromRoot('examples/nightly/nightly.yaml'));
    else if (language === 'sql') await sql(code, shown);
    else if (!awaitsRun) await sh(code, shown);
    else await vi.waitFor(() => sh(code, shown), { timeout: 90_000, interval: 1000 });
  }
});
