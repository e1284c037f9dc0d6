// The flags of a run, derived from the table of settings.
import { type Command, Option } from 'commander';
import { groupBy } from '../../common/lists.ts';
import {
  flagName,
  parseSetting,
  SETTING_KEYS,
  type SettingKey,
  settingToText,
  type RunConfig,
  whyUnused,
} from '../../settings/config.ts';
import type { Setting } from '../../settings/setting.ts';
import { SETTINGS } from '../../settings/table.ts';

export type SettingFlags = Partial<Record<SettingKey, string | true>>;

export function settingOption(key: SettingKey): Option {
  const setting: Setting<RunConfig[SettingKey]> = SETTINGS[key];
  const { kind, help, range, initial } = setting;
  const value = kind === 'switch' ? '[true|false]' : `<${kind}>`;
  const description = `${help} [${range}; default ${settingToText(initial) || 'empty'}]`;
  const option = new Option(`--${flagName(key)} ${value}`, description);
  if (kind !== 'text' || !setting.repeats) return option;
  option.description += ' Repeat the flag for each.';
  return option.argParser((line, earlier?: string) => (earlier ? `${earlier}\n${line}` : line));
}

export function addSettingOptions(command: Command, except: readonly SettingKey[]): Command {
  for (const key of SETTING_KEYS.filter((key) => !except.includes(key))) {
    const { group } = SETTINGS[key];
    command.addOption(settingOption(key).helpGroup(`${group[0].toUpperCase()}${group.slice(1)}:`));
  }
  return command;
}

/** The settings that were given as flags, checked. */
export function givenSettings(flags: SettingFlags): Partial<RunConfig> {
  const given = SETTING_KEYS.filter((key) => flags[key] !== undefined);
  return Object.fromEntries(given.map((key) => [key, parseSetting(key, String(flags[key]))]));
}

/** Names the flags that have no effect on a run. In a study, another run may use them. */
export function warnOfUnused(flags: SettingFlags, config: RunConfig): void {
  const unused = SETTING_KEYS.filter((key) => flags[key] !== undefined && whyUnused(key, config));
  for (const keys of groupBy(unused, (key) => whyUnused(key, config) ?? '')) {
    const names = keys.map((key) => `--${flagName(key)}`).join(', ');
    console.error(`${names}: ${whyUnused(keys[0], config)}`);
  }
}
