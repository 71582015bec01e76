import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Account, type Log, run } from './commands.js';
import { hasCode } from './processes.js';
import { findProgram } from './programs.js';

const versions = { oldest: 15, toInstall: 18 };

/** Folders that hold one folder per version: Debian, Red Hat, Alpine, Homebrew, macOS installers. */
const versionedFolders: [parent: string, child: RegExp, bin: string][] = [
  ['/usr/lib/postgresql', /^\d+$/, 'bin'],
  ['/usr', /^pgsql-\d+$/, 'bin'],
  ['/usr/libexec', /^postgresql\d+$/, '.'],
  ['/opt/homebrew/opt', /^postgresql@\d+$/, 'bin'],
  ['/usr/local/opt', /^postgresql@\d+$/, 'bin'],
  ['/Applications/Postgres.app/Contents/Versions', /^\d+$/, 'bin'],
  ['/Library/PostgreSQL', /^\d+$/, 'bin'],
];

interface Needs {
  /** The major version that wrote the data, if there is any. No other can read it. */
  major?: number;
  account?: Account;
}

/** The folder that holds `postgres` and `initdb`. */
export async function findPostgres(needs: Needs, log: Log): Promise<string> {
  const major = needs.major ?? versions.toInstall;
  const wanted = needs.major ? `${major}, which wrote this data` : `${versions.oldest} or later`;
  const path = await findProgram(
    {
      name: 'postgres',
      folders: [...installFolders(), '/usr/local/pgsql/bin'],
      condaPackage: `postgresql=${major}`,
      objection: (candidate) => objectionTo(candidate, needs),
      remedy: [
        `Install PostgreSQL ${wanted}:`,
        `  Debian, Ubuntu:  sudo apt install postgresql${needs.major ? `-${major}` : ''}`,
        `  macOS:           brew install postgresql@${major}`,
        'Or install micromamba, which gapfree will use. Or set DATABASE_URL to your own server.',
      ].join('\n'),
    },
    log,
  );
  return dirname(realpathSync(path));
}

async function objectionTo(path: string, { major, account }: Needs): Promise<string | undefined> {
  const program = realpathSync(path);
  if (!existsSync(join(dirname(program), 'initdb'))) return 'there is no initdb beside it.';
  let found: number;
  try {
    found = Number(/\d+/.exec(await run({ program, args: ['--version'], account }))?.[0]);
  } catch (error) {
    if (!account || !hasCode(error, 'EACCES')) throw error;
    return `PostgreSQL does not run as root, and user ${account.uid} may not run this file.`;
  }
  if (major === undefined ? found >= versions.oldest : found === major) return undefined;
  return `it is version ${found}, and ${major ?? `at least ${versions.oldest}`} is needed.`;
}

/** Newest first. */
function installFolders(): string[] {
  return versionedFolders.flatMap(([parent, child, bin]) =>
    (existsSync(parent) ? readdirSync(parent) : [])
      .filter((name) => child.test(name))
      .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
      .map((name) => join(parent, name, bin)),
  );
}
