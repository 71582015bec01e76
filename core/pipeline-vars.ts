import { GapfreeError } from './errors.js';
import { isFields } from './fields.js';
import { limits } from './limits.js';
import { closest } from './suggest.js';
import { excerpt, grouped, listed, quoted } from './text.js';

const placeholder = /\$\$\{|\$\{([^{}]*)(\}?)/g;

/** A pipeline's `vars`. Each is text, and may use those above it. */
export class Variables {
  private readonly values = new Map<string, string>();
  /** Counted as it is inserted, since a few variables that use each other can make gigabytes. */
  private inserted = 0;

  constructor(vars: Record<string, string | number | boolean>) {
    for (const [name, value] of Object.entries(vars)) {
      this.values.set(name, this.fillText(String(value), `vars.${name}`));
    }
  }

  /** Replaces `${name}` in every string of `value`, names of fields included. `$${` gives `${`. */
  fill(value: unknown, path = ''): unknown {
    if (typeof value === 'string') return this.fillText(value, path);
    if (Array.isArray(value)) return value.map((item, at) => this.fill(item, `${path}[${at}]`));
    if (!isFields(value)) return value;
    const filled = new Map<string, unknown>();
    for (const [written, item] of Object.entries(value)) {
      const inner = path ? `${path}.${written}` : written;
      const name = this.fillText(written, inner);
      if (filled.has(name)) throw refusal(inner, `repeats the field ${quoted(name)}.`);
      filled.set(name, this.fill(item, inner));
    }
    return Object.fromEntries(filled);
  }

  private fillText(text: string, path: string): string {
    return text.replace(placeholder, (found, name: string | undefined, closed: string) => {
      if (name === undefined) return found.slice(1);
      if (!closed) throw refusal(path, 'has a variable that lacks its closing brace.', literally);
      const value = this.values.get(name);
      if (value === undefined) throw this.unknown(name, path);
      this.inserted += value.length;
      if (this.inserted <= limits.specBytes) return value;
      throw refusal(path, `makes the pipeline larger than ${grouped(limits.specBytes)} bytes.`);
    });
  }

  private unknown(name: string, path: string): GapfreeError {
    const names = [...this.values.keys()];
    const meant = closest(name, names);
    const known = names.length > 0 ? `The variables are ${listed(names.map(quoted), 20)}. ` : '';
    return refusal(
      path,
      `uses the unknown variable ${quoted(name)}.`,
      `${meant ? `Did you mean ${quoted(meant)}? ` : known}Define it in vars, or with --var: ` +
        `none comes from the environment. ${literally}`,
    );
  }
}

const literally = 'For the characters ${ themselves, write $${.';

function refusal(path: string, problem: string, remedy?: string): GapfreeError {
  const message = `The pipeline is not valid: ${excerpt(path)} ${problem}`;
  return new GapfreeError('INVALID_SPEC', message, { remedy });
}
