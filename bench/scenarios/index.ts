import type { Scenario } from '../scenario.js';
import { append } from './append.js';
import { formats, workbook } from './formats.js';
import { messy } from './messy.js';
import { numbering } from './spark.js';

export const scenarios: Scenario[] = [append, messy, formats, workbook, numbering];
