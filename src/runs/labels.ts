// Settings in a few words.
import { shortName } from '../experiments/axes.ts';
import { keeping } from '../settings/choices.ts';
import { type RunConfig, type SettingKey, settingToText } from '../settings/config.ts';
import { METHODS } from '../settings/methods.ts';
import { SETTINGS } from '../settings/table.ts';

/** The fewest settings from which `resolveConfig` gives this configuration back. */
export const changedKeys = (config: RunConfig): SettingKey[] =>
  Object.keys(keeping({}, config)) as SettingKey[];

export function describeSetting(config: RunConfig, key: SettingKey): string {
  if (key === 'method') return METHODS[config.method].label;
  const text = settingToText(config[key]);
  // Free text is quoted, so that its end can be seen.
  return `${shortName(key)} ${SETTINGS[key].kind === 'text' ? `“${text}”` : text}`;
}

/** A method's name alone would pass the user's loss off as that method. */
export const withOwnLoss = (text: string, loss?: { name: string }): string =>
  loss ? `${text} with the loss “${loss.name}”` : text;
