import type { Scenario } from '../scenario.js';
import { append } from './append.js';
import { facts } from './facts.js';
import { formats, workbook } from './formats.js';
import { largeTable } from './large-table.js';
import { latency } from './latency.js';
import { merge, mergeFew } from './merge.js';
import { messy } from './messy.js';
import { partitions } from './partitions.js';
import { cursorFew, query } from './query.js';
import { scale } from './scale.js';
import { manyFiles, newTable, oneFile, smallFiles } from './shapes.js';
import { simpleColumns } from './simple-columns.js';
import { snapshot } from './snapshot.js';
import { numbering } from './spark.js';
import { wide } from './wide.js';
import { window } from './window.js';
import { workers } from './workers.js';

export const scenarios: Scenario[] = [
  append,
  newTable,
  oneFile,
  wide,
  smallFiles,
  manyFiles,
  largeTable,
  partitions,
  scale,
  workers,
  latency,
  messy,
  simpleColumns,
  formats,
  workbook,
  numbering,
  merge,
  mergeFew,
  snapshot,
  facts,
  window,
  query,
  cursorFew,
];
