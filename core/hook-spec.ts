import { z } from 'zod';
import { hookNamePattern } from './hook-names.js';
import { limits } from './limits.js';

const hookName = z
  .string()
  .regex(hookNamePattern, "must be the name of one of the worker's hooks, not a URL or a command");

const hookList = z.union([hookName, z.array(hookName).max(limits.hooks)]);

/** A spec and a pipeline both have these. */
export const hookFields = { after: hookList.optional(), onFailure: hookList.optional() };
