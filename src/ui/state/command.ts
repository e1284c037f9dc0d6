import type { RunConfig } from '../../settings/config.ts';
import { dataFlags } from './data/store.ts';
import { spellValues } from './link.ts';

/** Text as one word of a POSIX shell. */
function quoted(text: string): string {
  return /^[\w.+/:@-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** The command that does this in a checkout; `words` come before the settings' flags. */
export function cliCommand(words: string[], values: Partial<RunConfig>): string {
  const flags = spellValues(values).flatMap(([flag, text]) => [`--${flag}`, text]);
  return `npm run -s cli -- ${[...words, ...flags, ...dataFlags(values.data)].map(quoted).join(' ')}`;
}
