import { z } from 'zod';
import { GapfreeError } from './errors.js';
import { specSchema } from './spec.js';
import { closest } from './suggest.js';
import { quoted } from './text.js';

type Issue = z.core.$ZodIssue;
type Path = readonly PropertyKey[];

const mostProblems = 20;

/** What was checked: a spec, or a pipeline. */
export interface Subject {
  noun: string;
  /** Holds the names of its fields, from which a mistyped one is guessed. */
  jsonSchema(): object;
  remedy: string;
}

const specs: Subject = {
  noun: 'spec',
  jsonSchema: () => z.toJSONSchema(specSchema, { io: 'input' }),
  remedy:
    'The smallest spec is {"source": "data/*.csv", "table": "articles"}. ' +
    'docs/spec.md lists every field.',
};

/** Values are never echoed: someone may have pasted a URL with its password. */
export function invalidSpec(issues: readonly Issue[], subject = specs): GapfreeError {
  const problems = issues.flatMap((issue) => explain(issue, [], subject)).slice(0, mostProblems);
  const problem =
    problems.length === 1
      ? `The ${subject.noun} is not valid: ${problems[0]}`
      : `The ${subject.noun} is not valid:\n${problems.map((line) => `  ${line}`).join('\n')}`;
  return new GapfreeError('INVALID_SPEC', problem, { remedy: subject.remedy });
}

function explain(issue: Issue, parent: Path, subject: Subject): string[] {
  const path = [...parent, ...issue.path];
  const field = path.length > 0 ? z.core.toDotPath(path) : 'it';
  if (issue.code === 'unrecognized_keys')
    return issue.keys.map((key) => unknownField(key, path, subject));
  if ('input' in issue && issue.input === undefined) return [`${field} is required.`];

  switch (issue.code) {
    case 'invalid_type':
      return [`${field} must be ${typeName(issue.expected)}.`];
    case 'invalid_value':
      return [`${field} must be ${alternatives(issue.values.map((v) => JSON.stringify(v)))}.`];
    case 'too_small':
      return issue.origin === 'number'
        ? [`${field} must be at least ${issue.minimum}.`]
        : [`${field} must not be empty.`];
    case 'too_big':
      return [`${field} must be at most ${issue.maximum}.`];
    case 'invalid_union':
      return explainUnion(issue.errors, path, field, subject);
    default:
      return [`${field} ${issue.message}.`];
  }
}

/** Reports against the alternative that the user most likely meant. */
function explainUnion(branches: Issue[][], path: Path, field: string, subject: Subject): string[] {
  const refusedKinds = (branch: Issue[]): string[] =>
    branch.flatMap((issue) => {
      if (issue.path.length > 0) return [];
      if (issue.code === 'invalid_value') return issue.values.map((v) => JSON.stringify(v));
      return issue.code === 'invalid_type' ? [typeName(issue.expected)] : [];
    });
  const candidates = branches.filter((branch) => refusedKinds(branch).length === 0);
  if (candidates.length === 0) {
    return [`${field} must be ${alternatives([...new Set(branches.flatMap(refusedKinds))])}.`];
  }
  return candidates
    .map((branch) => branch.flatMap((issue) => explain(issue, path, subject)))
    .reduce((best, next) => (next.length < best.length ? next : best));
}

function unknownField(key: string, path: Path, subject: Subject): string {
  const place = path.length > 0 ? ` in ${z.core.toDotPath(path)}` : '';
  const meant = closest(key, fieldNames(subject.jsonSchema()));
  let hint = meant ? ` Did you mean ${quoted(meant)}?` : '';
  if (meant === key) hint = ` It belongs at another level of the ${subject.noun}.`;
  return `unknown field ${quoted(key)}${place}.${hint}`;
}

function fieldNames(node: unknown): string[] {
  if (typeof node !== 'object' || node === null) return [];
  const own = Object.keys((node as { properties?: object }).properties ?? {});
  return [...own, ...Object.values(node).flatMap(fieldNames)];
}

function typeName(type: string): string {
  const names: Record<string, string> = {
    string: 'text',
    int: 'a whole number',
    number: 'a number',
    boolean: 'true or false',
    array: 'a list',
    tuple: 'a list',
    object: 'an object',
    record: 'an object',
  };
  return names[type] ?? type;
}

function alternatives(items: string[]): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} or ${items.at(-1)}`;
}
