import type { SourceFile } from '../core/bytes.js';
import type { ByteStore } from './hashed-reader.js';

const MiB = 1024 * 1024;
/** Requests double from the first size to the last, for as long as reading goes straight on. */
const firstRequestBytes = MiB;
const largestRequestBytes = 8 * MiB;
/** A file of up to this size is fetched in one request. */
const smallFileBytes = 4 * MiB;
const keptBytes = 12 * MiB;

interface Span {
  start: number;
  end: number;
  bytes: Promise<Buffer>;
}

/** Serves small reads from large requests, since each request costs a round trip. */
export function rangedStore(
  file: SourceFile,
  readRange: (start: number, end: number) => Promise<Buffer>,
): ByteStore {
  let spans: Span[] = [];

  function request(start: number, end: number): Span {
    const before = spans.find((span) => span.end === start);
    const length = before
      ? Math.min(2 * (before.end - before.start), largestRequestBytes)
      : firstRequestBytes;
    const [from, to] =
      file.size <= smallFileBytes
        ? [0, file.size]
        : [start, Math.min(Math.max(start + length, end), file.size)];
    const span = { start: from, end: to, bytes: readRange(from, to) };
    let held = 0;
    spans = [span, ...spans].filter((kept) => {
      held += kept.end - kept.start;
      return held <= keptBytes;
    });
    return span;
  }

  return {
    name: file.path,
    size: file.size,
    async fetch(start, end) {
      const span =
        spans.find((kept) => kept.start <= start && end <= kept.end) ?? request(start, end);
      return (await span.bytes).subarray(start - span.start, end - span.start);
    },
    async close() {
      spans = [];
    },
  };
}
