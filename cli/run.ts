import { CommanderError } from 'commander';
import { Output } from './output/output.js';
import { createProgram, usageError } from './program.js';

/** Runs a command line, and ends the process. */
export async function run(words: string[]): Promise<never> {
  // Read before parsing, so that a command line that does not parse is answered in JSON too.
  const flags = words.includes('--') ? words.slice(0, words.indexOf('--')) : words;
  const output = new Output(flags.includes('--json'));

  process.once('uncaughtException', (error) => output.fail(error));

  try {
    await createProgram(output).parseAsync(words, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) await output.fail(error);
    else if (error.exitCode !== 0) await output.fail(usageError(error));
  }
  return output.exit(Number(process.exitCode ?? 0));
}
