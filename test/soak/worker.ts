import { type ChildProcess, fork } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

interface Settings {
  address: string;
  taskQueue: string;
  folder: string;
  databaseUrl: string;
}

export interface HeldStep {
  worker: SoakWorker;
  /** Under a pipeline, this may be one of its loads. */
  workflowId: string;
}

interface Listener {
  /** The step waits until this settles. */
  reached(trap: string, step: HeldStep): Promise<void>;
  violation(text: string): void;
}

/** A worker process that is started again whenever it ends, as a supervisor would. */
export class SoakWorker {
  private child: ChildProcess;
  private state: 'starting' | 'running' | 'frozen' | 'ending' | 'closed';

  constructor(
    private readonly settings: Settings,
    private readonly listener: Listener,
  ) {
    this.start();
  }

  /** How Temporal's name for it begins. */
  get identity(): string {
    return `${this.child.pid}@`;
  }

  /** False if the worker is busy with another fault. */
  end(signal: 'SIGKILL' | 'SIGTERM'): boolean {
    if (this.state !== 'running') return false;
    this.state = 'ending';
    return this.child.kill(signal);
  }

  async freeze(ms: number): Promise<boolean> {
    if (this.state !== 'running') return false;
    this.state = 'frozen';
    this.child.kill('SIGSTOP');
    await sleep(ms);
    this.child.kill('SIGCONT');
    if (this.state === 'frozen') this.state = 'running';
    return true;
  }

  close(): void {
    this.state = 'closed';
    this.child.kill('SIGKILL');
  }

  private start(): void {
    this.state = 'starting';
    const child = fork(new URL('worker-main.js', import.meta.url), {
      execArgv: [],
      env: { ...process.env, SOAK_WORKER: JSON.stringify(this.settings) },
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    this.child = child;
    let log = '';
    child.stderr.on('data', (text) => {
      log = (log + text).slice(-1500);
    });
    child.on('message', async (message: 'ready' | { trap: string; workflowId: string }) => {
      if (message === 'ready') {
        if (this.state === 'starting') this.state = 'running';
        return;
      }
      await this.listener.reached(message.trap, { worker: this, workflowId: message.workflowId });
      child.send(message.trap, () => {});
    });
    child.on('close', (code) => {
      if (this.state === 'closed') return;
      // A worker refuses to start while Temporal is down.
      const refused = this.state === 'starting' && log.includes('TEMPORAL_UNAVAILABLE');
      if (!refused && (this.state !== 'ending' || code)) {
        this.listener.violation(`a worker ended by itself, with code ${code}:\n${log}`);
      }
      this.start();
    });
  }
}
