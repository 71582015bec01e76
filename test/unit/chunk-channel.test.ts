import { setImmediate as nextTurn } from 'node:timers/promises';
import { MessageChannel } from 'node:worker_threads';
import { expect, test } from 'vitest';
import { receiveChunks, sendChunks } from '../../steps/read/chunk-channel.js';

test('a chunk stays whole while the sender runs ahead and reuses its memory', async () => {
  const memory = Buffer.alloc(100);
  async function* chunks() {
    for (let at = 0; at < 30; at++) yield { lines: memory.fill(at), rejects: [] };
  }
  const { port1, port2 } = new MessageChannel();
  const received = [];
  for await (const { lines } of receiveChunks(port1, sendChunks(chunks(), port2))) {
    for (let turn = 0; turn < 10; turn++) await nextTurn();
    received.push(Buffer.from(lines));
  }
  expect(received).toEqual(Array.from({ length: 30 }, (_, at) => Buffer.alloc(100, at)));
});
