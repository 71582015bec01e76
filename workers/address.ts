import { isIP } from 'node:net';
import { GapfreeError } from '../core/errors.js';

export interface ListenAddress {
  /** An IP address, without brackets. */
  host: string;
  port: number;
}

/** `9464`, `127.0.0.1:9464` or `[::1]:9464`. A port alone listens on loopback. */
export function parseListenAddress(text: string, setting: string): ListenAddress {
  const match = /^(?:(?:\[(.+)\]|([^:]+)):)?(\d{1,5})$/.exec(text);
  const named = match?.[1] ?? match?.[2] ?? 'localhost';
  const host = named === 'localhost' ? '127.0.0.1' : named;
  const port = Number(match?.[3]);
  if (isIP(host) && port >= 1 && port <= 65_535) return { host, port };
  throw new GapfreeError('INVALID_SETTING', `${setting} is not an address to listen on.`, {
    remedy: 'Write a port, or an IP address and a port, such as 127.0.0.1:9464.',
  });
}

export function formatAddress({ host, port }: ListenAddress): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

export function cannotListen(what: string, address: ListenAddress, reason: string): GapfreeError {
  return new GapfreeError(
    'INVALID_SETTING',
    `The ${what} endpoint cannot listen on ${formatAddress(address)}: ${reason}`,
    { remedy: `Set GAPFREE_${what.toUpperCase()}_ADDRESS to a free port of this machine.` },
  );
}
