import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { ProbePoint } from '../../core/probes.js';
import { verifyTable } from '../../steps/audit/verify.js';
import { auditAcrossDrop, type Observed, remainsOf } from './dropped-table.js';
import { commandKilled, type Fault, faults, fileChanged, reset, tableDropped } from './faults.js';
import { runKilledCommand } from './killed-command.js';
import { kinds } from './kinds/index.js';
import type { PlannedLoad, Query, Result, Scenario } from './kinds/kind.js';
import { Random } from './random.js';
import { persist, type Rig } from './rig.js';
import { type Ending, endOf, startLoad } from './run-load.js';
import type { Tally } from './tally.js';
import type { HeldStep } from './worker.js';

interface LoadRun {
  load: PlannedLoad;
  workflowId: string;
  trap?: { fault: Fault; point: ProbePoint; dice: number };
  ending?: Ending;
}

interface Choice {
  seed: string;
  /** The names of the only kind and the only fault to draw. */
  kind?: string;
  fault?: string;
  number: number;
  faultRate: number;
}

/** One table's life: its loads and their faults, a writer and readers beside them, and its audit. */
export class TableRun {
  readonly table: string;
  readonly waves: LoadRun[][];
  private readonly lastRuns: LoadRun[];
  private readonly scenario: Scenario;
  private readonly reads: Observed['reads'] = [];
  private readonly confirmedWrites: Observed['confirmedWrites'] = [];
  private sequenceMaySkip = false;
  private loading = true;

  constructor(
    private readonly rig: Rig,
    private readonly tally: Tally,
    { seed, number, faultRate, ...only }: Choice,
  ) {
    const random = new Random(`${seed}/${number}`);
    const kind = random.weighted(kinds.filter(({ name }) => name === (only.kind ?? name)));
    this.table = `${kind.name}_${number}`;
    this.scenario = kind.generate(random, this.table);
    const wanted = faults.filter(({ name }) => name === (only.fault ?? name));
    this.waves = this.scenario.waves.map((loads, wave) =>
      loads.map((load, at) => {
        const name = `${this.table}/${wave}.${at}`;
        const possible = wanted.filter(
          ({ needsFile, strikes }) =>
            (load.ownFile || !needsFile) && (load.pipelineTables || strikes !== 'child'),
        );
        if (possible.length === 0) return { load, workflowId: name };
        const fault = random.weighted(possible);
        const trap = { fault, point: random.pick(fault.points), dice: random.fraction() };
        if (!random.chance(faultRate)) return { load, workflowId: name };
        const child = load.pipelineTables ? `:${random.pick(load.pipelineTables)}` : '';
        return { load, workflowId: `${name}${child}@${trap.point}`, trap };
      }),
    );
    const last = this.scenario.liveSource?.lastLoad;
    this.lastRuns = last ? [{ load: last, workflowId: `${this.table}/last` }] : [];
  }

  async run(): Promise<void> {
    const { rig, scenario } = this;
    const clockBefore = rig.crashClock;
    for (const [path, content] of scenario.files) {
      mkdirSync(dirname(join(rig.folder, path)), { recursive: true });
      writeFileSync(join(rig.folder, path), content);
    }
    for (const sql of [scenario.setUp, scenario.liveSource?.setUp]) {
      if (sql) await persist(() => rig.query(sql));
    }
    const sourceWriters = (scenario.liveSource?.writers ?? []).map((all) => this.writeSource(all));
    const bystanders = [this.write(), this.keepReading(), ...sourceWriters];
    for (const [at, wave] of this.waves.entries()) {
      scenario.beforeWave?.(at, rig.folder);
      await Promise.all(wave.map((run) => this.runLoad(run)));
    }
    this.loading = false;
    await Promise.all(bystanders);
    for (const run of this.lastRuns) await this.runLoad(run);
    this.sequenceMaySkip ||= rig.crashClock !== clockBefore || clockBefore % 2 === 1;
  }

  /** Audits the table and drops it. False, and nothing done, while one of its loads is open. */
  async retire({ force }: { force: boolean }): Promise<boolean> {
    const { rig, tally, table } = this;
    const findings = await persist(() => rig.inSnapshot((query) => this.audit(query, force)));
    if (!findings) return false;
    const { violations, rows, holes } = findings;
    const tables = [table, ...(this.scenario.otherTables ?? [])];
    for (const table of rows > 0 ? tables : []) {
      const verdict = await persist(() => verifyTable(rig.loaderDb, { table, key: 'id' }));
      const reported = verdict.gaps.find(({ cause }) => cause === 'otherWriters')?.ranges ?? 0;
      if (!verdict.ok || reported !== holes)
        violations.push(`verify disagrees: ${JSON.stringify(verdict)}`);
    }
    for (const text of violations) tally.violation(`${table}: ${text}`);
    tally.tables++;
    tally.rows += rows;
    tally.reads += this.reads.length;
    tally.outsideWrites += this.confirmedWrites.length;
    const dropped = tables.concat(this.scenario.liveSource?.table ?? []);
    await persist(() =>
      rig.query(`drop table if exists ${dropped} cascade;
        drop schema if exists ${remainsOf(table)} cascade`),
    );
    rmSync(join(rig.folder, table), { recursive: true, force: true });
    return true;
  }

  private async runLoad(run: LoadRun): Promise<void> {
    const { load, workflowId, trap } = run;
    const struck = await (trap?.fault === commandKilled
      ? this.byCommand(run)
      : this.byWorkers(run));
    const { outcome, result, message = '' } = run.ending;
    this.tally.outcomes.push(outcome);
    const lostTable = this.mayLoseTable(run) && message.includes('dropped or renamed');
    const excused = [load.mayEnd, struck && trap.fault.mayEnd, lostTable && 'BAD_TABLE'].flat();
    if (!result && !excused.includes(outcome)) {
      this.tally.violation(
        `${workflowId} (${trap?.fault.name ?? 'no fault'}): ${outcome} ${message}`,
      );
    }
  }

  /** A drop strikes every load of its wave, unless the set-up puts another table in its place. */
  private mayLoseTable(run: LoadRun): boolean {
    const wave = this.waves.find((runs) => runs.includes(run)) ?? [];
    return !this.scenario.setUp && wave.some(({ trap }) => trap?.fault === tableDropped);
  }

  private async byCommand(run: LoadRun): Promise<boolean> {
    const command = await runKilledCommand(this.rig, run.load, run.trap.point);
    for (const text of command.violations) this.tally.violation(`${run.workflowId}: ${text}`);
    if (command.fired) this.tally.faults.push(commandKilled.name);
    run.workflowId = command.workflowId ?? run.workflowId;
    run.ending = command.ending;
    return command.fired;
  }

  /** Says whether the load reached its trap. */
  private async byWorkers(run: LoadRun): Promise<boolean> {
    const { rig, tally, table, scenario } = this;
    const { load, workflowId, trap } = run;
    let injection: Promise<void> | undefined;
    const inject = async (step: HeldStep, resume: () => void): Promise<void> => {
      const scene = {
        rig,
        tally,
        table,
        scenario,
        load,
        workflowId: trap.fault.strikes ? workflowId : step.workflowId,
        worker: step.worker,
        dice: trap.dice,
        resume,
      };
      try {
        if (await trap.fault.inject(scene)) tally.faults.push(trap.fault.name);
      } catch {
        // Another fault was in its way, or the table is not there yet. It is not counted.
      }
      resume();
    };
    if (trap) {
      rig.traps.set(workflowId, (step) => {
        return new Promise((resume) => {
          injection = inject(step, resume);
        });
      });
    }

    await startLoad(rig, workflowId, load.spec);
    run.ending = await endOf(rig, workflowId);
    rig.traps.delete(workflowId);
    await injection;
    if (trap?.fault === reset) run.ending = await endOf(rig, workflowId);
    return injection !== undefined;
  }

  private async write(): Promise<void> {
    for (const [at, sql] of this.scenario.outsideWrites.entries()) {
      await sleep(1000);
      if (!this.loading) return;
      try {
        const [{ oid }] = await this.rig.query(
          `${sql} returning coalesce(pg_partition_root(tableoid)::oid, tableoid)::text as oid`,
        );
        this.confirmedWrites.push({ at, oid });
      } catch {
        this.sequenceMaySkip = true;
      }
    }
  }

  private async writeSource(transactions: string[]): Promise<void> {
    for (let at = 0; this.loading; at++) {
      // Whether it commits is of no account: the audit reads the source.
      await this.rig.query(transactions[at % transactions.length]).catch(() => {});
      await sleep(200);
    }
  }

  /** Reads with a new snapshot, then with one that is older than that. */
  private async keepReading(): Promise<void> {
    const { rig, scenario, table } = this;
    const sql = `select *, '${table}'::regclass::oid::text as oid from (${scenario.read}) read`;
    while (this.loading) {
      const round = rig.inSnapshot(async (old) => {
        await sleep(700);
        this.reads.push(...([...(await rig.query(sql)), ...(await old(sql))] as Observed['reads']));
      });
      // The table is not there yet, or the server is down.
      await round.catch(() => sleep(300));
    }
  }

  private async audit(query: Query, force: boolean) {
    const runs = [...this.waves.flat(), ...this.lastRuns];
    const ledger = await query(
      // A row with a parent records the members that its parent inferred.
      `select workflow_id, state, result::text from gapfree.loads
       where (workflow_id = any($1) or table_name = any($2)) and parent_id is null`,
      [
        runs.map((run) => run.workflowId),
        runs.flatMap(({ load }) => load.pipelineTables ?? []).map((table) => `public.${table}`),
      ],
    );
    if (!force && ledger.some((row) => row.state === 'open')) return undefined;

    const disagreements: string[] = [];
    const published = runs.flatMap(({ load, workflowId, trap, ending }) => {
      // A pipeline's word is held against its tables, by its own auditor.
      if (load.pipelineTables)
        return ending.result ? [{ load, result: ending.result, fileChanged: false }] : [];
      const results: Result[] = ledger
        .filter((row) => row.workflow_id === workflowId && row.state === 'published')
        .map((row) => JSON.parse(row.result));
      // A terminated run reports nothing, and a reset or a rerun may start a second load.
      const agrees =
        trap?.fault === reset || trap?.fault === commandKilled
          ? !ending.result || results.some((result) => isDeepStrictEqual(result, ending.result))
          : ending.outcome === 'terminated' ||
            isDeepStrictEqual(results, ending.result ? [ending.result] : []);
      if (!agrees) disagreements.push(`${workflowId} was ${ending.outcome}; the ledger disagrees`);
      return results.map((result) => ({ load, result, fileChanged: trap?.fault === fileChanged }));
    });
    const { reads, confirmedWrites, sequenceMaySkip } = this;
    const inDoubt = runs
      .filter(({ load, ending }) => load.pipelineTables && ending.outcome === 'terminated')
      .map(({ load }) => load);
    const evidence = { published, inDoubt, reads, confirmedWrites, sequenceMaySkip };
    const findings = await auditAcrossDrop(query, this.table, this.scenario, evidence);
    return { ...findings, violations: [...disagreements, ...findings.violations] };
  }
}
