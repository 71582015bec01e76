import type { Scenario } from '../scenario.js';
import { append } from './append.js';
import { facts } from './facts.js';
import { formats, workbook } from './formats.js';
import { messy } from './messy.js';
import { snapshot } from './snapshot.js';
import { numbering } from './spark.js';

export const scenarios: Scenario[] = [append, messy, formats, workbook, numbering, snapshot, facts];
