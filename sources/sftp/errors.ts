import { GapfreeError, messageOf } from '../../core/errors.js';
import { excerpt } from '../../core/text.js';
import { unreadable } from '../errors.js';

/** The protocol's answers, which the driver gives as an error's `code`. */
const statuses = { end: 1, noSuchFile: 2, failure: 4, badMessage: 5 };

/** Without one, an error is the connection's and not the server's answer. */
export function isAnswer(error: unknown): boolean {
  return typeof statusOf(error) === 'number';
}

export function hasStatus(error: unknown, ...names: (keyof typeof statuses)[]): boolean {
  return names.some((name) => statuses[name] === statusOf(error));
}

export function unavailable(origin: string, reason: unknown): GapfreeError {
  return new GapfreeError('SOURCE_UNAVAILABLE', `The server is unavailable: ${inWords(reason)}.`, {
    where: { file: origin },
    remedy: "Check the URL's host and port, the server and the network, then load again.",
  });
}

export function sftpError(file: string, error: unknown): GapfreeError {
  if (error instanceof GapfreeError) return error;
  return unreadable(
    file,
    `This cannot be read from the server: ${inWords(error)}.`,
    "Let the URL's user read it, or leave it out of the source.",
  );
}

export function inWords(reason: unknown): string {
  return excerpt(messageOf(reason)).replace(/\.$/, '');
}

function statusOf(error: unknown): unknown {
  return (error as { code?: unknown }).code;
}
