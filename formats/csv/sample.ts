import type { ByteReader } from '../../core/bytes.js';
import type { Scanner } from './scanner.js';
import { Window } from './window.js';

/** Some bytes of a file, held to be scanned on trial in more than one way. */
export interface Sample {
  start: number;
  bytes: Buffer;
  /** Whether it reaches the end of the file. */
  final: boolean;
}

export interface Tally {
  rows: number;
  misfits: number;
  /** Whether the scan got to where it was told to stop. */
  arrived: boolean;
}

export async function readSample(file: ByteReader, start: number, end: number): Promise<Sample> {
  const chunks: Buffer[] = [];
  for await (const chunk of file.read(start, Math.min(end, file.size))) chunks.push(chunk);
  return { start, bytes: Buffer.concat(chunks), final: end >= file.size };
}

/** A window on the sample, as if the bytes of `prefix` came before it. */
export function windowOn(sample: Sample, prefix: number[] = []): Window {
  const window = new Window({ byte: sample.start - prefix.length, line: 1 });
  window.append(Buffer.concat([Buffer.from(prefix), sample.bytes]));
  window.final = sample.final;
  return window;
}

/** Counts the whole records that begin before the index `stop`, and moves the window past them. */
export function tally(scanner: Scanner, window: Window, stop: number): Tally {
  const total = { rows: 0, misfits: 0, arrived: true };
  while (total.arrived && window.index < stop) {
    total.arrived = scanner.scan(window, stop) === 'paused';
    total.rows += scanner.rows;
    total.misfits += scanner.misfits.length;
  }
  return total;
}
