import { spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { resolveSpec } from '../../cli/load/resolve-spec.js';
import { createProgram } from '../../cli/program.js';
import { errorKinds } from '../../core/errors.js';
import { parsePipeline } from '../../core/parse-pipeline.js';
import { parseSpec } from '../../core/parse-spec.js';
import { isPipeline } from '../../core/pipeline-spec.js';
import { specSchema } from '../../core/spec.js';
import { warningCodes } from '../../core/warnings.js';

const pages = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)].filter((page) =>
  page.endsWith('.md'),
);
const read = (page) => readFileSync(page, 'utf8');

/** The fenced examples of every page in a language. */
function examples(language) {
  const found = pages.flatMap((page) =>
    [...read(page).matchAll(/^```(\w*).*\n([\s\S]*?)^```/gm)]
      .filter((fence) => fence[1] === language)
      .map(([, , code]) => ({ page, code })),
  );
  expect(found).not.toEqual([]);
  return found;
}

function anchorsOf(page) {
  return [...read(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

test('the errors page lists exactly the codes that exist', () => {
  const [errors, warnings] = read('docs/errors.md')
    .split('\n## Warnings')
    .map((part) => [...part.matchAll(/^\| `([A-Z_]+)` +\|/gm)].map(([, code]) => code).sort());
  expect(errors).toEqual(Object.keys(errorKinds).sort());
  expect(warnings).toEqual(warningCodes.toSorted());
});

test('the spec page lists every field', () => {
  const page = read('docs/spec.md');
  expect(Object.keys(specSchema.shape).filter((name) => !page.includes(`| \`${name}\``))).toEqual(
    [],
  );
});

test('every link between pages leads somewhere, and the README lists every page', () => {
  for (const page of pages) {
    for (const [link, path, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)/g)) {
      const target = path ? join(dirname(page), path) : page;
      expect(existsSync(target), `${page} has ${link}`).toBe(true);
      if (anchor) expect(anchorsOf(target), `${page} has ${link}`).toContain(anchor);
    }
  }
  expect(pages.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});

test('no page holds the marks of a merge conflict', () => {
  expect(pages.filter((page) => /^(<{7}|>{7}) /m.test(read(page)))).toEqual([]);
});

test('every spec is valid', () => {
  const inline = pages.flatMap((page) =>
    [...read(page).matchAll(/[`'](\{"source":[^`'…]*)[`']/g)].map(([, code]) => ({ page, code })),
  );
  for (const { page, code } of [...examples('yaml'), ...inline]) {
    const spec = parse(code);
    expect(() => (isPipeline(spec) ? parsePipeline : parseSpec)(spec), page).not.toThrow();
  }
});

test('every command parses, and the flags of a load make a valid spec', () => {
  const lines = examples('sh').flatMap(
    ({ code }) => code.match(/(?<=(^| )gapfree )[^#>\n]+/gm) ?? [],
  );
  expect(lines.length).toBeGreaterThan(20);
  for (const line of lines.filter((line) => !line.startsWith('--'))) {
    const program = createProgram(undefined);
    const everyCommand = (command) => [command, ...command.commands.flatMap(everyCommand)];
    for (const command of everyCommand(program)) command.action(() => {});
    program.commands
      .find((command) => command.name() === 'load')
      .action((sources, flags) => {
        const {
          spec,
          logLevel: _level,
          transforms: _file,
          hooks: _hooks,
          remote: _remote,
          ...fields
        } = flags;
        if (!spec) resolveSpec(sources, fields);
      });
    const words = line
      .match(/'[^']*'|"[^"]*"|\S+/g)
      .map((word) => word.replace(/^['"]|['"]$/g, ''));
    expect(() => program.parse(words, { from: 'user' }), line).not.toThrow();
  }
});

test('every TypeScript example compiles against the built package', () => {
  const folder = mkdtempSync(join(tmpdir(), 'gapfree-docs-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(folder, 'node_modules/gapfree'));
  symlinkSync(resolve('node_modules/@types'), join(folder, 'node_modules/@types'));
  const files = examples('ts').map(({ page, code }, at) => {
    const file = `${basename(page)}-${at}.mts`;
    writeFileSync(join(folder, file), code);
    return file;
  });
  const flags = '--noEmit --strict --skipLibCheck --module nodenext --types node'.split(' ');
  const options = { cwd: folder, encoding: 'utf8' } as const;
  const { status, stdout } = spawnSync(
    resolve('node_modules/.bin/tsc'),
    [...flags, ...files],
    options,
  );
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});
