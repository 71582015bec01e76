const archiveName = /\.(zip|tar|tar\.gz|tgz)$/i;
const separator = '!/';

export function hasArchiveName(path: string): boolean {
  return archiveName.test(path);
}

export function memberPath(archive: string, name: string): string {
  return archive + separator + name;
}

/** Every way to read a path as an archive and a name in it. A folder's name may end in `!` too. */
export function splitsOf(path: string): { archive: string; name: string }[] {
  return Array.from(path.matchAll(/!\//g), ({ index }) => ({
    archive: path.slice(0, index),
    name: path.slice(index + separator.length),
  }));
}
