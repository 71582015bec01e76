import { randomUUID } from 'node:crypto';

/** Takes loads as far as an atomic pipeline does before it publishes. `loader` is from `useSteps`. */
export async function stageTogether(loader, specs, connection = 'default') {
  const loads = specs.map((spec) => ({
    spec,
    ref: { loadId: randomUUID(), connection, generation: 0 },
  }));
  const open = (some = loads) => some.filter(({ result }) => !result);
  const refs = (some = loads) => open(some).map(({ ref }) => ref);

  async function prepare(load) {
    const earlier = refs(loads.slice(0, loads.indexOf(load)));
    const plan = await loader.step('plan', load.ref, load.spec, load.ref.generation, earlier);
    if (plan.kind === 'finished') return Object.assign(load, { result: plan.result });
    load.ref = { ...load.ref, generation: plan.generation };
    for (const at of plan.partitions.keys()) await loader.step('count', load.ref, at);
    load.allocated = await loader.step('allocate', load.ref);
    for (const at of plan.partitions.keys()) await loader.step('stage', load.ref, at);
  }
  for (const load of loads) await prepare(load);

  const together = {
    loads,
    refs,
    /** The outcomes that `finish` had to mend. */
    setbacks: [],
    publish: () => loader.step('publishTogether', refs()),
    /** Publishes, mending stale plans and lost staging, and cleans up. Returns the results. */
    async finish() {
      while (open().length > 0) {
        const outcome = await together.publish();
        const waiting = open();
        if (outcome.kind !== 'finished') together.setbacks.push(outcome);
        if (outcome.kind === 'stale') await prepare(waiting[outcome.load]);
        for (const { load, partitions } of outcome.kind === 'lost'
          ? [outcome, ...outcome.others]
          : [])
          for (const at of partitions) await loader.step('stage', waiting[load].ref, at);
        for (const [at, result] of outcome.results?.entries() ?? []) waiting[at].result = result;
      }
      for (const { ref } of loads) await loader.step('cleanUp', ref);
      return loads.map(({ result }) => result);
    },
    async abandon() {
      for (const { ref } of loads) {
        await loader.step('abandon', ref, { code: 'CANCELLED', problem: 'Given up.' });
        await loader.step('cleanUp', ref);
      }
    },
  };
  return together;
}

/** The results of loads that are published in one transaction. */
export async function loadTogether(loader, specs) {
  const together = await stageTogether(loader, specs);
  return together.finish().catch(async (error) => {
    await together.abandon();
    throw error;
  });
}

/** Night n renames every customer and product, and replaces the sales with ones that say n too. */
export function nightOfStar({ write }, n, more = {}) {
  const each = (line) => Array.from({ length: n + 1 }, (_, at) => line(at + 1)).join('\n');
  const lookup = (name) => ({ column: `${name}_sk`, dimension: `${name}s`, match: { code: name } });
  return [
    {
      table: 'customers',
      source: write(`${n}/customers.csv`, `code,night\n${each((at) => `c${at},${n}`)}\n`),
      mode: 'dimension',
      dimension: { naturalKey: 'code' },
    },
    {
      table: 'products',
      source: write(`${n}/products.csv`, `code,night\n${each((at) => `p${at},${n}`)}\n`),
      mode: 'merge',
      merge: { naturalKey: 'code' },
    },
    {
      table: 'sales',
      source: write(
        `${n}/sales.csv`,
        `customer,product,night\n${each((at) => `c${at},p${at},${n}`)}\n`,
      ),
      mode: 'replace',
      lookups: [lookup('customer'), lookup('product')],
    },
  ].map((spec) => ({ ...spec, ...more }));
}

/** The nights that the joined rows are from, and how many there are: `111 x2`, `222 x3`, or a mix. */
export const starNights = `select string_agg(distinct concat(s.night, c.night, p.night), ' ') || ' x' || count(*)
  from sales s full join customers c on c.sk = customer_sk full join products p on p.sk = product_sk`;
