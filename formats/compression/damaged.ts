import { GapfreeError } from '../../core/errors.js';

export function damaged(file: string, codec: string, reason: string): GapfreeError {
  return new GapfreeError('BAD_FILE', `The ${codec} file is damaged or cut off: ${reason}.`, {
    where: { file },
    remedy: 'Copy or export it again. If it is still being written, set `minAge`.',
  });
}
