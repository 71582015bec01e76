import { availableParallelism } from 'node:os';

const MiB = 1024 * 1024;

/** Each partition keeps one core busy here and one in PostgreSQL, but also waits on both. */
export function defaultParallelism(): number {
  return Math.min(Math.max(availableParallelism(), 4), 8);
}

/** More partitions than slots, so that all stay busy. Many more measured slower, for their fixed costs. */
export function defaultPartitionBytes(totalBytes: number, parallelism: number): number {
  return Math.min(Math.max(Math.ceil(totalBytes / (parallelism * 1.5)), 8 * MiB), 64 * MiB);
}
