import type { TestProject } from 'vitest/node';
import { startStack } from '../../stack/stack.js';
import { temporaryHome } from './stack-home.js';

declare module 'vitest' {
  export interface ProvidedContext {
    /** A superuser's. */
    databaseUrl: string;
    temporalAddress: string;
    temporalUi: string;
  }
}

/** Each project loads its own copy of this module; the first starts the stack for all of them. */
export default async function setup({ vitest }: TestProject) {
  if (vitest.getProvidedContext().databaseUrl) return;

  const { home, remove } = temporaryHome();
  try {
    const urls = await startStack({
      home,
      postgres: true,
      temporal: true,
      ports: 'free',
      log: (line) => /^(Installing|Downloading|Passed)/.test(line) && console.error(line),
    });
    for (const [name, url] of Object.entries(urls)) vitest.provide(name, url);
  } catch (error) {
    await remove();
    throw error;
  }
  return remove;
}
