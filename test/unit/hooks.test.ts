import { expect, test } from 'vitest';
import { GapfreeError } from '../../core/errors.js';
import { failureEvent } from '../../core/hook-events.js';
import { callHook } from '../../steps/hooks/call-hook.js';
import { HookRegistry } from '../../steps/hooks/registry.js';
import { readSettings } from '../../workers/settings.js';
import { answering, useWebServer } from '../support/web-server.js';

const web = useWebServer();
const eventOf = (problem, table = 't') =>
  failureEvent({ id: '1', table }, 'chat', new GapfreeError('BAD_ROW', problem).toJSON());
const call = (hooks, attempt = 1, signal = new AbortController().signal) =>
  callHook(eventOf('Bad.'), { hooks, attempt, signal }).catch((error) => error);
const posting = (url) => new HookRegistry({}, new Map([['chat', url]]));

test.each([
  ['a redirect', answering(307, { location: '/elsewhere' }), 1, undefined],
  ['a refusal', answering(404, {}, 'No /s3cret here'), 1, undefined],
  ['a fault', answering(502), 3, 4000],
  ['the last fault', answering(502), 7, undefined],
  ['a request to wait', answering(429, { 'retry-after': '9' }), 1, 9000],
  ['a request to wait for a day', answering(429, { 'retry-after': '86400' }), 1, 60_000],
  ['a hang-up', (request) => request.socket.destroy(), 1, 1000],
])('the pause after %s', async (_, handler, attempt, pauseMs) => {
  const error = await call(posting(web.route('/s3cret', handler)), attempt);
  expect([error.code, error.parts.retryAfterMs]).toEqual(['HOOK_FAILED', pauseMs]);
  expect(error.transient).toBe(pauseMs !== undefined);
  expect(error.message).not.toMatch(/s3cret|127\.0/);
  expect(web.requests).toHaveLength(1);
});

test("a URL's login is sent as Basic authentication", async () => {
  const url = web.route('/in', answering(204)).replace('//', '//ann:p%40ss@');
  expect(await call(posting(url))).toBeUndefined();
  expect(web.requests[0].authorization).toBe(`Basic ${btoa('ann:p@ss')}`);
});

test('a hook that ignores its signal is left behind', async () => {
  const stop = new AbortController();
  const chat = () => new Promise(() => stop.abort(new Error('Stopping.')));
  expect((await call(new HookRegistry({ chat }), 1, stop.signal)).message).toContain('Stopping.');
});

test("users' text stays in code spans, without a mention or a link", () => {
  const text = '`<!channel>` @here [pay](https://example.com)\r*now*\n# Title';
  const outside = eventOf(text, text).text.replace(/`[^`\n\r]*`/g, (span) => {
    expect(span).not.toMatch(/[<>@]|:\/\/|\]\(/);
    return '_';
  });
  expect(outside).toBe('The load into _ failed: BAD_ROW\n_\n_');
});

test.each([
  [() => new HookRegistry({ chat: 'https://s3cret' }), 'is not a function'],
  [() => new HookRegistry({ 'a b': () => {} }), 'no spec can use'],
  [() => new HookRegistry({ Chat: () => {} }, new Map([['chat', 'https://s3cret']])), 'twice'],
  [() => readSettings({ GAPFREE_WEBHOOK_CHAT: 's3cret.example.com/x' }), 'is not an HTTP URL'],
])('a wrong hook is refused at the start: %#', (start, reason) => {
  expect(start).toThrow(reason);
  expect(start).not.toThrow('s3cret');
});
