import type { WorkflowPlace } from '../../core/load-record.js';
import type { Probe } from '../../core/probes.js';
import type { Transforms } from '../../core/transform.js';
import type { SourceAccess } from '../../sources/access.js';
import type { Database } from '../../warehouse/database.js';
import type { Company } from './company.js';

/** What only a step can tell. Counts are reported once their transaction has committed. */
export type Measure = 'rowsStaged' | 'bytesStaged' | 'rowsPublished' | 'lockWaitSeconds';

/** What one attempt of a step works with. */
export interface StepContext {
  db: Database;
  access: SourceAccess;
  /** The databases that a query may read, by lower-case name. */
  sourceConnections?: ReadonlyMap<string, string>;
  transforms?: Transforms;
  workflow: WorkflowPlace;
  /** Set while several loads are published in one transaction. */
  company?: Company;
  /** Aborts when the attempt is cancelled or timed out, or its worker stops. */
  signal: AbortSignal;
  probe: Probe;
  /** Whether Temporal says that another load's workflow has closed. */
  isClosed(place: WorkflowPlace): Promise<boolean>;
  warn(message: string): void;
  measure(what: Measure, value: number): void;
}
