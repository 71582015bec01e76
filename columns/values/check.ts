/** Why a value cannot be stored as it is. */
export interface Misfit {
  /** Follows "is not a valid TYPE:". Absent where the value is simply of another kind. */
  reason?: string;
  remedy: string;
  /** A wider type of the same kind would hold it, or else only text would. */
  outgrows?: 'size' | 'kind';
  /** It can be read in two ways. That fails the load, however many rejects are allowed. */
  ambiguous?: boolean;
}

/**
 * Judges a value that is not NULL. Undefined means that its bytes can go to PostgreSQL as they
 * are, and a string is the same value in a spelling that PostgreSQL reads.
 */
export type Check = (bytes: Buffer, start: number, end: number) => undefined | string | Misfit;

export function needsWiderType(reason: string): Misfit {
  return { reason, remedy: 'Correct the value.', outgrows: 'size' };
}

export function needsSpelling(examples: string): Misfit {
  return { remedy: `Correct the value: this column takes ${examples}.`, outgrows: 'kind' };
}
