export type ProbePoint =
  | `${'plan' | 'count' | 'allocate' | 'stage' | 'publish' | 'abandon'}.${'beforeCommit' | 'committed'}`
  | 'plan.transactionsNoted'
  | 'count.started'
  | 'allocate.recounted'
  | 'stage.started'
  | 'stage.copying'
  | 'stage.beforeReceipt'
  | 'stage.fenced'
  | 'publish.beforeLocks'
  | 'publish.beforeLock'
  | 'publish.locked'
  | 'publish.adopted'
  | 'publish.indexed'
  | 'publish.attached'
  | 'publish.gaveWay'
  | 'publish.partitionLost'
  | `archive.${'started' | 'claimed' | 'copied' | 'moved' | 'committed'}`
  | 'cleanUp.started'
  | 'cleanUp.committed';

export interface ProbeDetails {
  loadId: string;
  generation?: number;
  partition?: number;
}

/** Named points inside the steps, where tests watch, wait and inject faults. Inert otherwise. */
export type Probe = (point: ProbePoint, details: ProbeDetails) => void | Promise<void>;
