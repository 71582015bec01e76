import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { ProbePoint } from '../../core/probes.js';
import type { PlannedLoad } from './kinds/kind.js';
import { persist, type Rig } from './rig.js';
import { type Ending, hungAfterMs, succeeded } from './run-load.js';

const pathOf = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

/** The command has no probes, so its progress is read from its row in the ledger. */
export const milestones: Partial<Record<ProbePoint, string>> = {
  'plan.committed': 'true',
  'allocate.committed': 'allocation is not null',
  'stage.committed': 'exists (select from gapfree.receipts where load_id = loads.id)',
};

/** Another fault was in the command's way, and its user would run it again. */
const unavailable = /^(DATABASE|TEMPORAL)_UNAVAILABLE$/;

const running = new Set<ChildProcess>();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

export interface KilledCommand {
  /** The command's own choice. Undefined if it failed before it had a plan. */
  workflowId?: string;
  ending: Ending;
  /** Whether the kill left its load open. */
  fired: boolean;
  violations: string[];
}

/** Runs a load as `gapfree load`, kills that with -9 once it is past `point`, and runs it again. */
export async function runKilledCommand(
  rig: Rig,
  load: PlannedLoad,
  point: ProbePoint,
): Promise<KilledCommand> {
  const find = async (condition: string) => {
    const sql = `select id, workflow_id from gapfree.loads
      where task_queue <> $1 and ${condition} and strpos(plan::text, $2) > 0`;
    return (await rig.query(sql, [rig.taskQueue, load.ownFile.path]))[0];
  };
  const receipts = (id: string) =>
    persist(() =>
      rig.query(
        `select generation || '/' || partition as place, staged_at::text
         from gapfree.receipts where load_id = $1`,
        [id],
      ),
    );
  const clockBefore = rig.crashClock;

  const first = startCommand(rig, load.spec);
  while (running.has(first.child) && !first.child.killed) {
    const due = await find(`state = 'open' and ${milestones[point]}`).catch(() => undefined);
    if (due) first.child.kill('SIGKILL');
    else await sleep(40);
  }
  let ending = await first.ended;
  const open = first.child.killed ? await persist(() => find(`state = 'open'`)) : undefined;
  const staged = open ? await receipts(open.id) : [];

  if (first.child.killed) ending = await startCommand(rig, load.spec).ended;
  for (let run = 1; run < 20 && unavailable.test(ending.outcome); run++) {
    ending = await startCommand(rig, load.spec).ended;
  }

  const violations: string[] = [];
  const results = ending.result && (ending.result.loads ?? [ending.result]);
  if (open && results?.every(({ loadId }) => loadId !== open.id)) {
    violations.push(`the command did not join its open load ${open.id}`);
  }
  const stagedInTheEnd = open ? await receipts(open.id) : [];
  const stagingSurvived = rig.crashClock === clockBefore && clockBefore % 2 === 0;
  for (const { place, staged_at } of stagingSurvived ? staged : []) {
    if (stagedInTheEnd.some((now) => now.place === place && now.staged_at !== staged_at)) {
      violations.push(`the command staged partition ${place} again`);
    }
  }
  const workflowId = (await persist(() => find('true')))?.workflow_id;
  return { workflowId, ending, fired: open !== undefined, violations };
}

function startCommand({ folder, servers }: Rig, spec: object) {
  const args = ['load', '--spec', '-', '--transforms', pathOf('transforms.js'), '--json'];
  const child = spawn(process.execPath, [pathOf('../../dist/cli/main.js'), ...args], {
    cwd: folder,
    // Nothing is inherited, so it can reach none of the developer's own servers.
    env: {
      DATABASE_URL: servers.databaseUrl,
      TEMPORAL_ADDRESS: servers.address,
      TEMPORAL_CONFIG_FILE: join(folder, 'none.toml'),
      GAPFREE_HOME: join(devNull, 'gapfree'),
    },
    stdio: ['pipe', 'pipe', 'ignore'],
    timeout: hungAfterMs,
    killSignal: 'SIGKILL',
  });
  running.add(child);
  child.stdin.on('error', () => {}).end(JSON.stringify(spec));
  let output = '';
  child.stdout.setEncoding('utf8').on('data', (text) => {
    output += text;
  });
  const ended = once(child, 'close').then(([code]): Ending => {
    running.delete(child);
    if (code === null) return { outcome: 'hung' };
    const { error, ...result } = JSON.parse(output);
    return error ? { outcome: error.code, message: error.message } : succeeded(result);
  });
  return { child, ended };
}
