import { getSystemErrorMap } from 'node:util';
import { GapfreeError, messageOf } from '../core/errors.js';

const transientCodes = new Set([
  'EAGAIN',
  'EBUSY',
  'EIO',
  'EMFILE',
  'ENFILE',
  'ENOMEM',
  'ESTALE',
  'ETIMEDOUT',
]);
const diskRemedies = {
  read: 'Let the user that runs gapfree read it, or leave it out of the source.',
  moved: 'The user that runs gapfree must be able to write to its folder and to the archive.',
};
const missingCodes = new Set(['ENOENT', 'ENOTDIR', 'ENAMETOOLONG']);

export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? '';
}

export function isNetworkFault(code: string): boolean {
  return /^E(CONN|HOST|NET|PIPE|TIMEDOUT|NOTFOUND|AI_AGAIN|ADDRNOTAVAIL|MFILE|NFILE)/.test(code);
}

export function isMissing(error: unknown): boolean {
  return missingCodes.has(codeOf(error));
}

export function fileChanged(file: string, how: string): GapfreeError {
  return new GapfreeError('FILE_CHANGED', `The file changed during the load: ${how}.`, {
    where: { file },
    remedy: 'Wait until it is completely written, then load again.',
  });
}

export function unreadable(file: string, problem: string, remedy: string): GapfreeError {
  return new GapfreeError('SOURCE_UNREADABLE', problem, { where: { file }, remedy });
}

/** Sorts a failed system call by whether waiting can cure it. */
export function diskError(
  file: string,
  error: unknown,
  action: 'read' | 'moved' = 'read',
): GapfreeError {
  if (error instanceof GapfreeError) return error;
  const { errno = 0 } = error as NodeJS.ErrnoException;
  const reason = getSystemErrorMap().get(errno)?.[1] ?? messageOf(error);
  const transient = transientCodes.has(codeOf(error));
  return new GapfreeError(
    transient ? 'SOURCE_UNAVAILABLE' : 'SOURCE_UNREADABLE',
    `This path cannot be ${action}: ${reason}.`,
    {
      where: { file },
      remedy: transient
        ? 'Check the disk and the limit on open files, then load again.'
        : diskRemedies[action],
    },
    { cause: error },
  );
}
