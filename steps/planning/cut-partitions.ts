import { availableParallelism } from 'node:os';
import { basename } from 'node:path';
import type { SourceFile } from '../../core/bytes.js';
import { sum } from '../../core/keys.js';
import { limits } from '../../core/limits.js';
import type { FilePiece, Plan } from '../../core/plan.js';
import { counted, excerpt, grouped } from '../../core/text.js';

export type Cutter = (
  file: SourceFile,
  targetBytes: number,
) => Promise<{ start: number; end: number }[]>;

/**
 * Cuts large files and gathers small ones, in source order. A partition is one piece of a large
 * file, or a run of whole files. A member of an archive is never cut, since its checksum covers
 * all of it. Partitions grow until there are few enough.
 */
export async function cutPartitions(
  files: SourceFile[],
  wantedBytes: number,
  cut: Cutter,
  most: number = limits.partitions,
): Promise<FilePiece[][]> {
  const total = sum(files.map((file) => file.size));
  const smallest = Math.max(wantedBytes, Math.ceil(total / most));
  for (let target = smallest; ; target = Math.ceil(target * 1.5)) {
    const partitions = await cutAt(files, target, cut, most);
    if (partitions) return partitions;
  }
}

async function cutAt(
  files: SourceFile[],
  target: number,
  cut: Cutter,
  most: number,
): Promise<FilePiece[][] | undefined> {
  const partitions: FilePiece[][] = [];
  const weightOf = weigher(files, target);
  let room = 0;
  for (const file of files) {
    if (file.content !== undefined) {
      partitions.push([{ file, start: 0, end: file.size }]);
    } else if (file.size > target && !file.member) {
      for (const piece of await cut(file, target)) partitions.push([{ file, ...piece }]);
      room = 0;
    } else {
      const weight = weightOf(file);
      if (weight > room) {
        partitions.push([]);
        room = target;
      }
      partitions[partitions.length - 1].push({ file, start: 0, end: file.size });
      room -= weight;
    }
    if (partitions.length > most) return undefined;
  }
  return partitions;
}

/** How much of a partition a whole file takes. The members of a tar.gz shrink to fit a few. */
function weigher(files: SourceFile[], target: number): (file: SourceFile) => number {
  const own = ({ size }: SourceFile): number => Math.max(size, target / limits.filesPerPartition);
  const totals = new Map<string | undefined, number>();
  for (const file of files) {
    if (file.member?.kind !== 'tar.gz') continue;
    const { path } = file.member.archive;
    totals.set(path, (totals.get(path) ?? 0) + own(file));
  }
  const most = target * limits.partitionsPerTarGz;
  return (file) => own(file) * Math.min(1, most / (totals.get(file.member?.archive.path) ?? most));
}

export function describePartition(pieces: FilePiece[]): Plan['partitions'][number] {
  const [{ file, start, end }] = pieces;
  let label = excerpt(basename(file.path), 80);
  if (pieces.length > 1) label += ` and ${counted(pieces.length - 1, 'more file')}`;
  else if (end - start < file.size) label += `, from byte ${grouped(start)}`;
  return { label, bytes: sum(pieces.map((piece) => piece.end - piece.start)) };
}

const MiB = 1024 * 1024;

/** Each partition keeps one core busy here and one in PostgreSQL, but also waits on both. */
export function defaultParallelism(): number {
  return Math.min(Math.max(availableParallelism(), 4), 8);
}

/** More partitions than slots, so that all stay busy. Many more measured slower, for their fixed costs. */
export function defaultPartitionBytes(totalBytes: number, parallelism: number): number {
  return Math.min(Math.max(Math.ceil(totalBytes / (parallelism * 1.5)), 8 * MiB), 64 * MiB);
}
