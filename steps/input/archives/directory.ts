import type { ByteReader, Member } from '../../../core/bytes.js';
import { GapfreeError, messageOf } from '../../../core/errors.js';
import { limits } from '../../../core/limits.js';
import { excerpt, grouped } from '../../../core/text.js';

/** Something that an archive holds, other than a folder. */
export interface Entry extends Pick<Member, 'offset' | 'crc32' | 'deflatedSize'> {
  /** As the archive spells it. */
  name: string;
  size: number;
  /** A link, a pipe or a device. */
  special: boolean;
  /** Why it cannot be read, which matters only if it is wanted. */
  refusal?: { problem: string; remedy: string };
}

/** What an archive holds, in the order in which it is stored. */
export interface Directory {
  kind: Member['kind'];
  entries: Entry[];
  /** Of the tar inside a tar.gz. */
  unpackedSize?: number;
}

/** A library's complaint is about the archive. Ours, such as a store's outage, stay as they are. */
export function damagedArchive(file: string, cause: unknown): GapfreeError {
  if (cause instanceof GapfreeError) return cause;
  const reason = excerpt(messageOf(cause).replace(/[.?]$/, ''));
  return new GapfreeError('BAD_FILE', `The archive is damaged or cut off: ${reason}.`, {
    where: { file },
    remedy: 'Copy or pack it again. If it is still being written, set `minAge`.',
  });
}

export function assertFewMembers({ name }: ByteReader, members: number): void {
  if (members <= limits.archiveMembers) return;
  throw new GapfreeError(
    'LIMIT_EXCEEDED',
    `The archive has more than ${grouped(limits.archiveMembers)} members, the limit for one.`,
    { where: { file: name }, remedy: 'Pack them in several archives.' },
  );
}

export function assertModestExpansion(
  { name, size }: Pick<ByteReader, 'name' | 'size'>,
  unpacked: number,
): void {
  const allowed = Math.max(limits.freeExpansionBytes, size * limits.archiveExpansion);
  if (unpacked <= allowed) return;
  throw new GapfreeError(
    'LIMIT_EXCEEDED',
    `The archive unpacks to more than ${grouped(allowed)} bytes, the limit for one of its size.`,
    { where: { file: name }, remedy: 'If you trust it, unpack it, and load its files.' },
  );
}
