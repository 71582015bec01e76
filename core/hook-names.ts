import { limits } from './limits.js';

export type HookMoment = 'after' | 'onFailure';

export const hookNamePattern = /^[\w-]{1,63}$/;

/** Names match as their variables do: `ops-chat` is `GAPFREE_WEBHOOK_OPS_CHAT`. */
export function hookKey(name: string): string {
  return name.toUpperCase().replaceAll('-', '_');
}

/** The hooks that a spec or a pipeline names, each once. It may be invalid in any way. */
export function hookNames(spec: unknown, moment: HookMoment): string[] {
  const names = [(spec as Partial<Record<HookMoment, unknown>> | null | undefined)?.[moment]]
    .flat()
    .filter((name): name is string => typeof name === 'string' && hookNamePattern.test(name));
  return [...new Map(names.map((name) => [hookKey(name), name])).values()].slice(0, limits.hooks);
}
