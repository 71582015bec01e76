import { isAbsolute, sep } from 'node:path';
import { mapInBatches } from '../batches.js';
import { codeOf, unreadable } from '../errors.js';
import { alternatives, isGlob, isHiddenOrTemporary, nameMatcher } from '../globs.js';
import type { Entry, Kind } from './file-system.js';
import { contains, type Gate, type Located, under } from './gate.js';

/** Something located, and the path by which the pattern reached it. */
export interface Reached<Stats> extends Located<Stats> {
  shown: string;
}

export interface WalkEvents<Stats> {
  file(file: Reached<Stats>): void;
  /** A link that leads in a circle, or to a folder that was already read. */
  loop(shown: string): void;
  /** Whether to leave a folder unread. */
  passesOver?(path: string): boolean;
}

export async function locate<Stats extends Kind>(
  gate: Gate<Stats>,
  path: string,
  shown = gate.files.show(path),
): Promise<Reached<Stats> | undefined> {
  try {
    const located = await gate.locate(path);
    return located && { ...located, shown };
  } catch (error) {
    throw gate.files.explain(shown, error);
  }
}

/**
 * Finds the files of one pattern. Glob libraries pass over folders that they cannot read and follow
 * links anywhere, so this walks by itself, and opens only the folders that the pattern can reach.
 */
export class Walk<Stats extends Kind> {
  /** By what remained of the pattern and canonical path: the path by which a folder was entered. */
  private readonly entered = new Map<string, string>();

  constructor(
    private readonly gate: Gate<Stats>,
    private readonly events: WalkEvents<Stats>,
  ) {}

  /** Takes a file or folder that was named outright. */
  async literal(target: Reached<Stats>): Promise<void> {
    this.gate.checkLocated(target.shown, target.path);
    if (!target.stats.isFile() && !target.stats.isDirectory()) {
      throw unreadable(
        target.shown,
        'This is a pipe, socket or device. A load reads its input twice, so it needs a regular file.',
        'Save the data to a file, and load that.',
      );
    }
    await this.match(target, []);
  }

  async glob(pattern: string, base = this.gate.base): Promise<void> {
    for (const glob of alternatives(pattern)) {
      const start = await locate(this.gate, isAbsolute(glob) ? sep : base);
      const names = glob.split(sep).filter((name) => name !== '' && name !== '.');
      // A final slash asks for folders only.
      if (start) await this.match(start, glob.endsWith(sep) ? [...names, '**'] : names);
    }
  }

  /** Follows what remains of the pattern. A folder at its end stands for all that it holds. */
  private async match(here: Reached<Stats>, names: string[]): Promise<void> {
    if (!here.stats.isDirectory()) {
      if (names.length === 0 && here.stats.isFile()) await this.take(here);
      return;
    }
    if (this.events.passesOver?.(here.path) || !this.enter(here, names)) return;

    const [name = '**', ...rest] = names;
    if (name === '**') {
      if (rest.length > 0) await this.match(here, rest);
      await this.matchEntries(here, () => true, rest.length > 0 ? names : []);
      return;
    }
    const literal = await locate(this.gate, under(here.path, name), under(here.shown, name));
    if (literal) await this.match(literal, rest);
    else if (isGlob(name)) await this.matchEntries(here, nameMatcher(name), rest);
  }

  private enter(folder: Reached<Stats>, names: string[]): boolean {
    const key = `${names.join(sep)}\0${folder.path}`;
    const earlier = this.entered.get(key);
    if (earlier === undefined) this.entered.set(key, folder.shown);
    else if (earlier !== folder.shown) this.events.loop(folder.shown);
    return earlier === undefined;
  }

  private async matchEntries(
    folder: Reached<Stats>,
    wanted: (name: string) => boolean,
    rest: string[],
  ): Promise<void> {
    this.gate.checkLocated(folder.shown, folder.path);
    const all = await this.gate.files.readdir(folder.path).catch((error: unknown) => {
      throw this.gate.files.explain(folder.shown, error);
    });
    const entries = all
      .filter((entry) => rest.length === 0 || !entry.isFile())
      .filter(({ name }) => !isHiddenOrTemporary(name) && wanted(name))
      // The order decides by which path a folder that is linked twice is read.
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    const follow = (entry: Entry<Stats>) => this.followEntry(folder, entry, rest.length === 0);
    for await (const [, reached] of mapInBatches(entries, follow)) {
      if (!reached) continue;
      if (contains(reached.path, folder.path)) this.events.loop(reached.shown);
      else await this.match(reached, rest);
    }
  }

  private async followEntry(
    folder: Reached<Stats>,
    entry: Entry<Stats>,
    wantsFiles: boolean,
  ): Promise<Reached<Stats> | undefined> {
    const path = under(folder.path, entry.name);
    const shown = under(folder.shown, entry.name);
    try {
      const stats = entry.stats ?? (await this.gate.files.lstat(path));
      if (!stats.isSymbolicLink()) return { path, shown, stats };
      const target = await this.gate.locate(path);
      if (target) this.gate.checkLocated(shown, target.path);
      else if (wantsFiles)
        throw unreadable(shown, 'This link leads nowhere.', 'Mend or remove it.');
      return target && { ...target, shown };
    } catch (error) {
      if (codeOf(error) === 'ELOOP') this.events.loop(shown);
      else if (codeOf(error) !== 'ENOENT') throw this.gate.files.explain(shown, error);
      else if (entry.name.includes('\uFFFD')) {
        throw unreadable(shown, 'This name is not valid UTF-8.', 'Rename it.');
      }
      return undefined;
    }
  }

  private async take(file: Reached<Stats>): Promise<void> {
    this.gate.checkLocated(file.shown, file.path);
    await this.gate.files.checkReadable?.(file.path, file.stats).catch((error: unknown) => {
      throw this.gate.files.explain(file.shown, error);
    });
    this.events.file(file);
  }
}
