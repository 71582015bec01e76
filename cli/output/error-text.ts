import { sep } from 'node:path';
import { type ErrorReport, GapfreeError } from '../../core/errors.js';
import { printable } from './safe-text.js';

/** An error for people: its code first, and a file under the current folder by its short path. */
export function errorText(report: ErrorReport): string {
  const file = report.file && printable(shortPath(report.file));
  return `${report.code}: ${GapfreeError.fromReport({ ...report, file }).message}`;
}

function shortPath(path: string): string {
  const here = process.cwd() + sep;
  return path.startsWith(here) ? path.slice(here.length) : path;
}
