/** Watches the steps' named points, and can hold a step at one. Tests wait here, never on a clock. */
export class Probes {
  private hits = [];
  private gates = [];
  private watchers = [];

  probe = async (point, details) => {
    const hit = { point, ...details };
    this.hits.push(hit);
    for (const watcher of [...this.watchers]) watcher();
    const gate = this.gates.find((gate) => !gate.used && gate.matches(hit));
    if (!gate) return;
    gate.used = true;
    gate.arrive(hit);
    await gate.opened;
  };

  /** Holds the first step to reach `point` (with these details) until `release` or `fail`. */
  holdOnce(point, details = {}) {
    const gate = { used: false, matches: (hit) => matches(hit, point, details) };
    const reached = new Promise((resolve) => {
      gate.arrive = resolve;
    });
    gate.opened = new Promise((resolve, reject) => {
      gate.release = resolve;
      gate.fail = reject;
    });
    this.gates.push(gate);
    return { reached, release: gate.release, fail: gate.fail };
  }

  /** Without a point, every hit in order. */
  seen(point?, details = {}) {
    return this.hits.filter((hit) => matches(hit, point ?? hit.point, details));
  }

  /** The partitions that reached `point`, sorted, with repeats. */
  partitions(point) {
    return this.seen(point)
      .map((hit) => hit.partition)
      .sort((a, b) => a - b);
  }

  /** Resolves once `point` has been reached `times` times. */
  waitFor(point, details = {}, times = 1) {
    return new Promise((resolve) => {
      const check = () => {
        const hits = this.seen(point, details);
        if (hits.length >= times) resolve(hits[times - 1]);
      };
      this.watchers.push(check);
      check();
    });
  }

  reset() {
    for (const gate of this.gates) gate.release();
    [this.hits, this.gates, this.watchers] = [[], [], []];
  }
}

function matches(hit, point, details) {
  return hit.point === point && Object.entries(details).every(([key, value]) => hit[key] === value);
}
