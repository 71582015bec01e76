/** Enough calls at once to keep Node's thread pool busy. */
const batchSize = 64;

/** Maps a few items at a time. Results, and the first failure, come in the items' order. */
export async function* mapInBatches<Item, Result>(
  items: readonly Item[],
  map: (item: Item) => Promise<Result>,
): AsyncIterable<[Item, Result]> {
  for (let start = 0; start < items.length; start += batchSize) {
    const batch = items.slice(start, start + batchSize);
    for (const [index, outcome] of (await Promise.allSettled(batch.map(map))).entries()) {
      if (outcome.status === 'rejected') throw outcome.reason;
      yield [batch[index], outcome.value];
    }
  }
}
