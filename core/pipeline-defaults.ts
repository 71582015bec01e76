import { type Fields, isFields } from './fields.js';

/**
 * A load's field wins over the default, and null takes the default away. Where both are objects, the
 * load's parts are laid over the default's, one level deep.
 */
export function withDefaults(load: Fields, defaults: Fields): Fields {
  const fields = Object.entries({ ...defaults, ...load }).flatMap(([name, value]) => {
    if (value === null) return [];
    const usual = defaults[name];
    return [[name, value === usual || !isFields(usual) ? value : laidOver(name, value, usual)]];
  });
  return Object.fromEntries(fields);
}

function laidOver(name: string, value: unknown, usual: Fields): unknown {
  if (name === 'source') return sourceOver(value, usual);
  if (name === 'key' && typeof value === 'string') return { ...usual, column: value };
  return isFields(value) ? { ...usual, ...value } : value;
}

/** A default `connection` is for queries and tables, and default read options are for files. */
function sourceOver(source: unknown, usual: Fields): unknown {
  if (Array.isArray(source)) return source.map((entry) => sourceOver(entry, usual));
  const given = typeof source === 'string' ? { files: source } : source;
  if (!isFields(given) || 'rows' in given) return source;
  if ('sideBySide' in given) return { ...given, sideBySide: sourceOver(given.sideBySide, usual) };
  return readsDatabase(given) === readsDatabase(usual) ? { ...usual, ...given } : source;
}

function readsDatabase(source: Fields): boolean {
  return ['connection', 'query', 'table', 'cursor'].some((field) => field in source);
}
