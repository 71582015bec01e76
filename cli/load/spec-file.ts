import { readFile, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { type Document, isMap, isScalar, LineCounter, parseDocument } from 'yaml';
import { GapfreeError, messageOf } from '../../core/errors.js';

const remedy =
  '--spec takes YAML or JSON, in UTF-8. In YAML, a glob that starts with * needs quotes.';

export interface SpecFile {
  content: unknown;
  /** Where its relative sources start. */
  folder: string;
}

/** Reads YAML or JSON from a file, or from standard input if `path` is `-`. */
export async function readSpecFile(path: string): Promise<SpecFile> {
  const piped = path === '-';
  const file = piped ? 'standard input' : path;
  try {
    const bytes = await (piped ? buffer(process.stdin) : readFile(path));
    const content = parseSpecText(new TextDecoder('utf-8', { fatal: true }).decode(bytes), file);
    // A pipe, such as the shell's <(…), has no folder of its own.
    const hasFolder = !piped && (await stat(path)).isFile();
    return { content, folder: hasFolder ? dirname(resolve(path)) : process.cwd() };
  } catch (error) {
    if (error instanceof GapfreeError) throw error;
    throw new GapfreeError('INVALID_SPEC', `The spec cannot be read: ${messageOf(error)}`, {
      where: { file },
      remedy,
    });
  }
}

/** JSON goes through the YAML parser too, which keeps every digit and refuses repeated keys. */
function parseSpecText(text: string, file: string): unknown {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { intAsBigInt: true, prettyErrors: false, lineCounter });
  const [error] = [...document.errors, ...document.warnings];
  if (error) {
    throw new GapfreeError('INVALID_SPEC', `The spec is not valid YAML or JSON: ${error.message}`, {
      where: { file, line: lineCounter.linePos(error.pos[0]).line },
      remedy,
    });
  }
  keepSpellingOfVariables(document);
  return document.toJS({ reviver: (_, value) => jsonValue(value) });
}

/** A variable is text, and as numbers `03` and `1.10` would lose a digit. */
function keepSpellingOfVariables(document: Document): void {
  const vars = document.get('vars');
  for (const { value } of isMap(vars) ? vars.items : []) {
    if (isScalar(value) && value.value !== null) value.value = value.source;
  }
}

function jsonValue(value: unknown): unknown {
  if (typeof value !== 'bigint') return value;
  return Number.isSafeInteger(Number(value)) ? Number(value) : value.toString();
}
