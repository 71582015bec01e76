import { Option } from 'commander';

const list = (word: string, earlier: string[] = []): string[] => [...earlier, word];

/** The flags that set a field of every source, each named like its field. */
export function readFlags(): Option[] {
  return [
    new Option('--format <format>', 'how to read the files: csv (default: detected)'),
    new Option('--min-age <duration>', 'pass over files changed more recently, such as 5m'),

    new Option('--nulls <word>', 'a word that means NULL; repeat for more').argParser(list),
  ];
}
