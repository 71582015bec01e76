import type { FileSource } from '../../core/parse-spec.js';
import type { SourceAccess } from '../../sources/access.js';
import { disk } from '../../sources/disk/disk.js';
import { http } from '../../sources/http/http.js';
import { inline } from '../../sources/inline.js';
import { s3 } from '../../sources/s3/s3.js';
import { sftp } from '../../sources/sftp/sftp.js';
import type { Source } from '../../sources/source.js';
import { query } from './query.js';
import { standardInput } from './standard-input.js';

/** In the order in which they are asked. Scanning threads load them all, so drivers load lazily. */
export const sources = { inline, query, standardInput, s3, http, sftp, disk } satisfies Record<
  string,
  Source
>;

export function sourceOf(
  entry: FileSource,
  name: string | undefined,
  access: SourceAccess,
): Source | undefined {
  return Object.values(sources).find((source) => source.serves(entry, name, access));
}

export function shownPattern(entry: FileSource, pattern: string, access: SourceAccess): string {
  return sourceOf(entry, pattern, access)?.shown?.(pattern, access) ?? pattern;
}

/** The entries as the ledger may keep them. Once files are listed, no step follows a pattern. */
export function withoutSecrets(entries: FileSource[], access: SourceAccess): FileSource[] {
  return entries.map((entry) => ({
    ...entry,
    files: entry.files.map((pattern) => shownPattern(entry, pattern, access)),
  }));
}
