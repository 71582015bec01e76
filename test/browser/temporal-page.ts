import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { expect, inject, onTestFinished } from 'vitest';
import { workflowType } from '../../core/names.js';
import { locate } from '../../stack/programs.js';

const flags = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** The test stack's Temporal UI in headless Chromium, which can reach nothing but that UI. */
export async function temporalPage() {
  const ui = inject('temporalUi');
  const [executablePath] = locate('chromium');
  if (!executablePath) throw new Error('Install Chromium, and put `chromium` on PATH.');
  const browser = await chromium.launch({ executablePath, args: flags });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({
    viewport: { width: 1280, height: 1000 },
    serviceWorkers: 'block',
  });
  await page.route(
    (url) => url.origin !== new URL(ui).origin,
    (route) => route.abort(),
  );

  /** The UI renders Markdown in frames. */
  async function visibleText() {
    const texts = page
      .frames()
      .map((frame) => frame.innerText('body', { timeout: 2000 }).catch(() => ''));
    return (await Promise.all(texts)).join('\n');
  }

  return {
    page,
    /** Fills in "Start Workflow" as a person would, and opens the run. */
    async startWorkflow(workflowId: string, taskQueue: string, input: object, type = workflowType) {
      await page.goto(`${ui}/namespaces/default/workflows/start-workflow`);
      await page.locator('#workflowId').fill(workflowId);
      await page.locator('#taskQueue').fill(taskQueue);
      await page.locator('#workflowType').fill(type);
      const editor = page.locator('.cm-content').first();
      await editor.fill(JSON.stringify(input));
      // Leaving the editor reformats the JSON and moves the button, which a click would then miss.
      await editor.blur();
      await page.getByText('Task Queue is Active').waitFor();
      await Promise.all([
        page.waitForResponse((answer) => answer.ok() && answer.request().method() === 'POST'),
        page.getByRole('button', { name: 'Start Workflow' }).press('Enter'),
      ]);
      await page.goto(`${ui}/namespaces/default/workflows/${workflowId}`);
    },
    /** Types a query on the Workflows page. */
    async search(query: string) {
      await page.goto(`${ui}/namespaces/default/workflows`);
      await page.getByTestId('toggle-manual-query').click();
      await page.locator('#query').fill(query);
      await page.locator('#query').press('Enter');
    },
    visibleText,
    openTab: (name: string) => page.getByRole('tab', { name }).click(),
    async shows(...texts: string[]) {
      for (const text of texts)
        await expect.poll(visibleText, { timeout: 30_000, interval: 250 }).toContain(text);
    },
    /** Keeps a picture of the page, if GAPFREE_TEST_SCREENSHOTS names a folder. */
    async screenshot(name: string) {
      const folder = process.env.GAPFREE_TEST_SCREENSHOTS;
      if (folder) await page.screenshot({ path: join(folder, `${name}.png`) });
    },
  };
}
