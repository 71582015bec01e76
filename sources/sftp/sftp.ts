import { schemeOf } from '../../core/urls.js';
import type { Source } from '../source.js';
import { asUrl } from '../url-roots.js';

/** Files, folders and globs on an SFTP server. */
export const sftp: Source = {
  remembered: true,
  serves: (_entry, name, access) =>
    name !== undefined && schemeOf(asUrl(name, access) ?? '') === 'sftp',

  async *list(requests, { access, signal }) {
    const { findFiles } = await import('./find-files.js');
    for (const request of requests) yield await findFiles(request, access, signal);
  },

  open: async (file, { access }) => (await import('./read-file.js')).openOnServer(file, access),
};
