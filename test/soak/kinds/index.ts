import { append } from './append.js';
import type { Kind } from './kind.js';

export const kinds: Kind[] = [append];
