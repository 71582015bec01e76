import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { isMap, parseDocument } from 'yaml';
import { z } from 'zod';
import { GapfreeError } from '../core/errors.js';
import { isHttpUrl, isRootUrl, serverAddress } from '../core/urls.js';
import type { Credentials } from './credentials.js';
import { codeOf } from './errors.js';

const headerName = z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/);
const headerValue = z
  .string()
  .trim()
  .regex(/^[\t -~]+$/);
const path = z.string().regex(/^(?!-----).+$/);

const forHttp = {
  schema: z.strictObject({ headers: z.record(headerName.toLowerCase(), headerValue) }),
  rule: 'must have only `headers`, which maps each name to one line of ASCII',
};

const forSftp = {
  schema: z
    .strictObject({
      privateKey: path,
      passphrase: z.string(),
      password: z.string(),
      knownHosts: path,
    })
    .partial(),
  rule: 'may have only `password`, `passphrase`, and the paths `privateKey` and `knownHosts`',
};

/** By root. Throws `INVALID_SETTING`, which quotes nothing but a well-formed root. */
export async function readCredentials(file: string): Promise<Map<string, Credentials>> {
  const byRoot = new Map<string, Credentials>();
  for (const [at, [given, fields]] of (await readEntries(file)).entries()) {
    const address = isRootUrl(given) && serverAddress(given);
    if (!address) {
      throw invalid(`its root number ${at + 1} is not a plain http, https or sftp URL`);
    }
    const root = address.origin + address.path.replace(/\/?$/, '/');
    if (byRoot.has(root)) throw invalid(`it has ${root} twice`);
    const { schema, rule } = isHttpUrl(root) ? forHttp : forSftp;
    const { data } = schema.safeParse(fields);
    if (!data) throw invalid(`${root} ${rule}`);
    byRoot.set(root, withFullPaths(data, dirname(file)));
  }
  return byRoot;
}

async function readEntries(file: string): Promise<[string, unknown][]> {
  const text = await readFile(file, 'utf8').catch((error: unknown) => {
    throw invalid(`it cannot be read (${codeOf(error)})`);
  });
  // This schema keeps every value as text, so the password 0123 stays what it is.
  const document = parseDocument(text, { schema: 'failsafe', logLevel: 'error' });
  const [fault] = [...document.errors, ...document.warnings];
  if (fault) throw invalid(`line ${fault.linePos?.[0].line} is not valid YAML`);
  if (document.contents === null) return [];
  if (!isMap(document.contents)) throw invalid('it is not a mapping');
  try {
    return Object.entries(document.toJS());
  } catch {
    // The parser's own message would quote it.
    throw invalid('a value begins with *, and has no quotes');
  }
}

function withFullPaths(credentials: Credentials, folder: string): Credentials {
  const full = (given?: string): string | undefined =>
    given && resolve(folder, given.replace(/^~(?=\/)/, homedir));
  const { privateKey, knownHosts } = credentials;
  return { ...credentials, privateKey: full(privateKey), knownHosts: full(knownHosts) };
}

function invalid(reason: string): GapfreeError {
  return new GapfreeError(
    'INVALID_SETTING',
    `The file that GAPFREE_SOURCE_CREDENTIALS names cannot be used: ${reason}.`,
    {
      remedy:
        'It is YAML that maps each root to its credentials, as docs/urls.md shows. ' +
        'Put quotes around a secret that has punctuation.',
    },
  );
}
