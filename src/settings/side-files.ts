// The settings that may name a file beside the run's questions.
import { BUILT_IN_EXAMPLES } from './presets.ts';

/** `set` is where a run's data keeps the file's rows, and `words` are the values that are no file. */
export const SIDE_FILES = {
  rehearse: { set: 'rehearsal', words: ['none', 'auto'] },
  examples: { set: 'examples', words: ['', BUILT_IN_EXAMPLES] },
} as const;

export type SideFile = keyof typeof SIDE_FILES;
export const SIDE_FILE_KEYS = Object.keys(SIDE_FILES) as SideFile[];

/** The source that a setting's value names, if it names one. */
export const fileOf = (key: SideFile, value: string): string | undefined =>
  SIDE_FILES[key].words.some((word) => word === value) ? undefined : value;
