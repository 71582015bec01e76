import { isAbsolute, join, sep } from 'node:path';
import { GapfreeError } from '../../core/errors.js';
import { isMissing } from '../errors.js';
import type { FileSystem, Kind } from './file-system.js';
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
export class RootsGate<Stats extends Kind> implements Gate<Stats> {
  readonly base: string;

  private constructor(
    readonly files: FileSystem<Stats>,
    private readonly roots: Root[],
    private readonly forbidden: (shown: string) => GapfreeError,
  ) {
    this.base = roots[0]?.canonical ?? sep;
  }

  /** `folders` are absolute and tidy. */
  static async around<Stats extends Kind>(
    files: FileSystem<Stats>,
    folders: string[],
    forbidden: (shown: string) => GapfreeError,
  ): Promise<RootsGate<Stats>> {
    const roots = folders.map(async (given) => {
      // One root that is not mounted yet must not stop loads from the others. A lost server must.
      const canonical = await files.realpath(given).catch((error: unknown) => {
        if (error instanceof GapfreeError) throw error;
        return given;
      });
      return { given, canonical };
    });
    return new RootsGate(files, await Promise.all(roots), forbidden);
  }

  async locate(path: string): Promise<Located<Stats> | undefined> {
    try {
      const canonical = await this.follow(path);
      return { path: canonical, stats: await this.files.stat(canonical) };
    } catch (error) {
      if (isMissing(error)) return undefined;
      throw error;
    }
  }

  checkLocated(shown: string, canonical: string): void {
    if (!this.allows(canonical)) throw this.forbidden(shown);
  }

  async checkPath(path: string): Promise<void> {
    this.checkLocated(this.files.show(path), await this.follow(path));
  }

  private async follow(path: string): Promise<string> {
    if (this.roots.length === 0) throw this.forbidden(this.files.show(path));
    const names = path.split(sep);
    let current: string = sep;
    let links = 0;
    for (let name = names.shift(); name !== undefined; name = names.shift()) {
      const next = join(current, name);
      const root = this.roots.find(({ given, canonical }) => next === given || next === canonical);
      if (root) {
        current = root.canonical;
      } else if (!this.allows(next)) {
        if (!this.leadsToRoot(next)) throw this.forbidden(this.files.show(path));
        current = next;
      } else if ((await this.files.lstat(next)).isSymbolicLink()) {
        if (++links > mostLinks)
          throw Object.assign(new Error('too many links'), { code: 'ELOOP' });
        const target = await this.files.readlink(next);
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
}
