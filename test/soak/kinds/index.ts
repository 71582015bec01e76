import { appending } from './append.js';
import { atomic } from './atomic.js';
import { cursor } from './cursor.js';
import type { Kind } from './kind.js';
import { merge } from './merge.js';
import { movedFiles } from './moved-files.js';
import { partitioned } from './partitioned.js';
import { sideBySide } from './side-by-side.js';
import { splice } from './splice.js';
import { star } from './star.js';
import { ordered, sparse } from './strategies.js';
import { transformed } from './transformed.js';
import { window } from './window.js';

export const kinds: Kind[] = [
  appending({ name: 'append' }, 4),
  appending(ordered),
  appending(sparse),
  appending(transformed),
  appending(sideBySide),
  appending(partitioned),
  movedFiles,
  merge,
  window,
  star,
  splice,
  cursor,
  atomic,
];
