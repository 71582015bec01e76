import { lstat, readlink, realpath, stat } from 'node:fs/promises';
import { isAbsolute, join, resolve, sep } from 'node:path';
import { GapfreeError } from '../../core/errors.js';
import { schemeOf } from '../../core/urls.js';
import { isMissing } from '../errors.js';
import { contains, type Gate, type Located } from './gate.js';

/** Linux's own bound on the links in one path. */
const mostLinks = 40;

interface Root {
  given: string;
  canonical: string;
}

/**
 * Allows only what lies in the roots. It follows a path one name at a time and stops at the first
 * that leads elsewhere, before asking the system about it. So the answer for a path outside the
 * roots is the same whether or not it exists.
 */
export class RootsGate implements Gate {
  readonly base: string;

  private constructor(
    private readonly roots: Root[],
    private readonly isUnset: boolean,
  ) {
    this.base = roots[0]?.canonical ?? sep;
  }

  static async around(all: string[]): Promise<RootsGate> {
    const folders = all.filter((root) => !schemeOf(root));
    const roots = folders.map(async (folder) => {
      const given = resolve(folder);
      // One root that is not mounted yet must not stop loads from the others.
      return { given, canonical: await realpath(given).catch(() => given) };
    });
    return new RootsGate(await Promise.all(roots), all.length === 0);
  }

  async locate(path: string): Promise<Located | undefined> {
    try {
      const canonical = await this.follow(path);
      return { path: canonical, stats: await stat(canonical, { bigint: true }) };
    } catch (error) {
      if (isMissing(error)) return undefined;
      throw error;
    }
  }

  checkLocated(shown: string, canonical: string): void {
    if (!this.allows(canonical)) throw this.forbidden(shown);
  }

  async checkPath(path: string): Promise<void> {
    this.checkLocated(path, await this.follow(path));
  }

  /** A folder may have become a link since `checkPath`. Linux tells what was really opened. */
  async checkOpened(path: string, descriptor: number): Promise<void> {
    const opened = await readlink(`/proc/self/fd/${descriptor}`).catch(() => this.follow(path));
    this.checkLocated(path, opened);
  }

  private async follow(path: string): Promise<string> {
    if (this.roots.length === 0) throw this.forbidden(path);
    const names = path.split(sep);
    let current: string = sep;
    let links = 0;
    for (let name = names.shift(); name !== undefined; name = names.shift()) {
      const next = join(current, name);
      const root = this.roots.find(({ given, canonical }) => next === given || next === canonical);
      if (root) {
        current = root.canonical;
      } else if (!this.allows(next)) {
        if (!this.leadsToRoot(next)) throw this.forbidden(path);
        current = next;
      } else if ((await lstat(next)).isSymbolicLink()) {
        if (++links > mostLinks)
          throw Object.assign(new Error('too many links'), { code: 'ELOOP' });
        const target = await readlink(next);
        names.unshift(...target.split(sep));
        if (isAbsolute(target)) current = sep;
      } else {
        current = next;
      }
    }
    return current;
  }

  private allows(path: string): boolean {
    return this.roots.some(({ canonical }) => contains(canonical, path));
  }

  private leadsToRoot(path: string): boolean {
    return this.roots.some((root) => contains(path, root.given) || contains(path, root.canonical));
  }

  private forbidden(file: string): GapfreeError {
    const problem = this.isUnset
      ? 'This worker may read no files, because GAPFREE_SOURCE_ROOTS is not set.'
      : 'This path leads outside the folders that this worker may read.';
    return new GapfreeError('SOURCE_FORBIDDEN', problem, {
      where: { file },
      remedy: "Name a file in one of the worker's GAPFREE_SOURCE_ROOTS, or add its folder to them.",
    });
  }
}
