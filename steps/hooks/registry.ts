import { GapfreeError } from '../../core/errors.js';
import { hookKey, hookNamePattern, hookNames } from '../../core/hook-names.js';
import type { Hook, Hooks } from '../../core/hooks.js';
import { maskPasswords } from '../../core/printable.js';
import { listed, quoted } from '../../core/text.js';
import { webhook } from './webhook.js';

/** What a spec's `after` and `onFailure` may name: a worker's functions and webhooks. */
export class HookRegistry {
  readonly #hooks = new Map<string, { name: string; hook: Hook }>();
  readonly #secretUrls: string[];

  /** Throws `INVALID_SETTING` for the first that cannot work, so that a worker fails as it starts. */
  constructor(functions: Hooks = {}, webhooks: ReadonlyMap<string, string> = new Map()) {
    for (const [name, hook] of Object.entries(functions)) this.add(name, hook);
    for (const [name, url] of webhooks) this.add(name, webhook(url));
    this.#secretUrls = [...webhooks.values()];
  }

  find(name: string): Hook {
    const found = this.#hooks.get(hookKey(name));
    if (found) return found.hook;
    const names = [...this.#hooks.values()].map((known) => quoted(known.name));
    const others = names.length > 0 ? ` It has ${listed(names)}.` : '';
    throw new GapfreeError('UNKNOWN_HOOK', `The worker has no hook ${quoted(name)}.${others}`, {
      remedy: `Register it with --hooks FILE, or set GAPFREE_WEBHOOK_${hookKey(name)}, on every worker of the task queue.`,
    });
  }

  /** Throws `UNKNOWN_HOOK` unless it has all that this spec or pipeline names. */
  require(spec: unknown): void {
    for (const name of [...hookNames(spec, 'after'), ...hookNames(spec, 'onFailure')]) {
      this.find(name);
    }
  }

  /** A function may post to a webhook's URL itself, and repeat it in an error. */
  withoutSecrets(text: string): string {
    return maskPasswords(this.#secretUrls.reduce((rest, url) => rest.replaceAll(url, '***'), text));
  }

  private add(name: string, hook: Hook): void {
    const refuse = (fault: string, remedy: string): GapfreeError =>
      new GapfreeError('INVALID_SETTING', `The hook ${quoted(name)} ${fault}.`, { remedy });
    if (!hookNamePattern.test(name)) {
      throw refuse('has a name that no spec can use', 'Use up to 63 letters, digits, _ and -.');
    }
    if (typeof hook !== 'function') {
      throw refuse('is not a function', 'Write it as async (event, { query }) => { … }.');
    }
    if (this.#hooks.has(hookKey(name))) {
      throw refuse('is registered twice', 'Give each function and webhook a name of its own.');
    }
    this.#hooks.set(hookKey(name), { name, hook });
  }
}
