import { noVersion } from '../../core/bytes.js';
import { standardInputName, standardInputRefused } from '../../core/standard-input.js';
import { StalePlan } from '../../core/steps.js';
import { unreadable } from '../../sources/errors.js';
import { Matches } from '../../sources/matches.js';
import type { Source } from '../../sources/source.js';

const path = '(standard input)';

/** The command spools its input before the load begins, so that every plan finds the same bytes. */
export const standardInput: Source = {
  remembered: false,
  serves: (_entry, name) => name === standardInputName || name === path,

  async *list(requests, { access }) {
    const spooled = access.kind === 'user' && access.standardInput;
    if (!spooled) throw standardInputRefused('by a worker');
    for (const request of requests) {
      yield new Matches(request).add({ path, version: noVersion, ...spooled });
    }
  },

  async open(file, { openSpool }) {
    const store = await openSpool(file);
    return { ...store, fetch: (start, end) => store.fetch(start, end).catch(failIfLost) };
  },
};

/** A new plan fetches other spooled input again. A pipe cannot be asked twice. */
function failIfLost(error: unknown): never {
  if (!(error instanceof StalePlan)) throw error;
  throw unreadable(
    path,
    'The spool that held the piped data is lost, as after a crash or failover of the warehouse.',
    'Run the command again, and pipe all of the data into it again.',
  );
}
