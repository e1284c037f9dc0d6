// Settings in a few words.
import { shortName } from '../experiments/axes.ts';
import {
  resolveConfig,
  type RunConfig,
  SETTING_KEYS,
  type SettingKey,
  settingToText,
} from '../settings/config.ts';
import { METHODS } from '../settings/methods.ts';
import { SETTINGS } from '../settings/table.ts';

/** The fewest settings from which `resolveConfig` gives this configuration back. */
export function changedKeys(config: RunConfig): SettingKey[] {
  const usual = {
    ...resolveConfig({ task: config.task, method: config.method }),
    task: SETTINGS.task.initial,
    method: SETTINGS.method.initial,
  };
  return SETTING_KEYS.filter((key) => config[key] !== usual[key]);
}

export function changedSettings(config: RunConfig): Partial<RunConfig> {
  return Object.fromEntries(changedKeys(config).map((key) => [key, config[key]]));
}

export function describeSetting(config: RunConfig, key: SettingKey): string {
  if (key === 'method') return METHODS[config.method].label;
  const text = settingToText(config[key]);
  // Free text is quoted, so that its end can be seen.
  return `${shortName(key)} ${SETTINGS[key].kind === 'text' ? `“${text}”` : text}`;
}
