import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import ssh2, { type AnyAuthMethod, type ParsedKey } from 'ssh2';
import type { GapfreeError } from '../../core/errors.js';
import { codeOf, unreadable } from '../errors.js';
import type { Login } from './log-in.js';

const usualKeyNames = ['id_ed25519', 'id_ecdsa', 'id_rsa'];

/** What the credentials give, in the order in which it is tried. Else the user's own keys. */
export async function waysToLogIn(username: string, login: Login): Promise<AnyAuthMethod[]> {
  const { privateKey, password } = login;
  const keys = privateKey ? [await readKey(privateKey, login)] : [];
  if (!privateKey && password === undefined) keys.push(...(await usualKeys(login)));
  const ways: AnyAuthMethod[] = keys.map((key) => ({ type: 'publickey', username, key }));
  if (password === undefined) return ways;
  return [
    ...ways,
    { type: 'password', username, password },
    // Many servers ask for the password only in this way.
    {
      type: 'keyboard-interactive',
      username,
      prompt: (_name, _instructions, _language, prompts, finish) =>
        finish(prompts.map(() => password)),
    },
  ];
}

async function usualKeys(login: Login): Promise<ParsedKey[]> {
  const read = (name: string) => readKey(join(homedir(), '.ssh', name), login).catch(() => []);
  const keys = (await Promise.all(usualKeyNames.map(read))).flat();
  if (keys.length > 0) return keys;
  throw unreadable(
    login.origin,
    'There are no credentials for this user and server, and no key in ~/.ssh that can be used.',
    `Give ${login.origin}/ a privateKey or a password, in the file that GAPFREE_SOURCE_CREDENTIALS names.`,
  );
}

/** No message names the path, in case a key itself was put in its place. */
async function readKey(path: string, { origin, passphrase }: Login): Promise<ParsedKey> {
  const unusable = (reason: string): GapfreeError =>
    unreadable(
      origin,
      `The privateKey for this server cannot be used: ${reason}.`,
      'In GAPFREE_SOURCE_CREDENTIALS, give the path of a private key as ssh-keygen writes it, ' +
        'and its passphrase if it has one.',
    );
  const text = await readFile(path, 'utf8').catch((error: unknown) => {
    throw unusable(`its file cannot be read (${codeOf(error)})`);
  });
  const [key] = [ssh2.utils.parseKey(text, passphrase)].flat();
  if (key instanceof Error) {
    const isLocked = /passphrase/i.test(key.message);
    throw unusable(isLocked ? 'its passphrase is missing or wrong' : 'its format is unknown');
  }
  if (!key?.isPrivateKey()) throw unusable('it is a public key');
  return key;
}
