import type { SourceColumn } from '../../core/records.js';
import type { Position } from '../format.js';
import type { Dialect } from './dialect.js';
import type { ByteEncoding } from './encoding.js';
import type { Header } from './header.js';

/**
 * All that was detected of a text file, with which the same bytes can be read again at once. It
 * watches for no second header, so it suits only a file without bad rows. The ledger stores it.
 */
export interface Recipe {
  dialect: Omit<Dialect, 'dump' | 'longDelimiter' | 'headerText'>;
  columns: SourceColumn[];
  /** None if the file is all ASCII. */
  encoding?: ByteEncoding;
  /** Where the records begin. */
  from: Position;
}

/** Dumps and long delimiters, which are rare, have none. */
export function recipeOf(
  { dialect: detected, columns, next }: Header,
  encoding: ByteEncoding | undefined,
): Recipe | undefined {
  const { dump, longDelimiter, headerText: _, ...dialect } = detected;
  return dump || longDelimiter ? undefined : { dialect, columns, encoding, from: next };
}
