// A link's fragment: `#/train?v=1&alpha=0.5&top-k=none`. It holds the values that were chosen, spelt
// as the command line's flags are, then where they came from, and then the view. Its values alone
// decide its settings, so a preset that changes later leaves the link as it was.
import { messageOf } from '../../common/errors.ts';
import {
  type Choices,
  keeping,
  startingValues,
  statedValues,
  without,
} from '../../settings/choices.ts';
import {
  flagName,
  parseSetting,
  resolveConfig,
  type RunConfig,
  SETTING_KEYS,
  type SettingKey,
  settingToText,
} from '../../settings/config.ts';
import { PRESET_NAMES } from '../../settings/presets.ts';
import { isViewKey, oneOf, parseEntry, parseViewEntry, spellView, type View } from './view.ts';

const LINK_VERSION = '1';

/** `train.own` lists the user's values among those that the other two would set. */
const SOURCES = {
  'train.recommended': oneOf('none', 'large', 'facts'),
  'train.preset': oneOf('none', ...PRESET_NAMES),
  'train.own': { initial: '', parse: String },
};
type Sources = { [Name in keyof typeof SOURCES]?: (typeof SOURCES)[Name]['initial'] };

interface Link {
  screen: string;
  /** Always valid, alone and together. */
  choices: Choices;
  view: Partial<View>;
  /** What was left out, and why. */
  problems: string[];
}

/** Values as pairs of flag and text, in the order of the settings table. */
export function spellValues(values: Partial<RunConfig>): [string, string][] {
  return SETTING_KEYS.flatMap((key): [string, string][] => {
    const value = values[key];
    return value === undefined ? [] : [[flagName(key), settingToText(value)]];
  });
}

const startingKeys = (choices: Choices): SettingKey[] =>
  Object.keys(startingValues(choices)) as SettingKey[];

function spellSources(choices: Choices): string[][] {
  const own = startingKeys(choices).filter((key) => choices[key] !== undefined);
  const sources: Sources = {
    'train.recommended': choices.recommended,
    'train.preset': choices.preset,
    'train.own': own.map(flagName).join(','),
  };
  return Object.entries(sources).filter(([, text]) => text);
}

/** Throws an InputError if the values do not go together. */
function choicesOf(values: Partial<RunConfig>, sources: Sources): Choices {
  const { 'train.recommended': recommended = 'none', 'train.preset': preset = 'none' } = sources;
  const named = {
    ...(recommended !== 'none' && { recommended }),
    ...(preset !== 'none' && { preset }),
  };
  const own = sources['train.own']?.split(',') ?? [];
  const theirs = startingKeys(named).filter((key) => !own.includes(flagName(key)));
  return keeping({ ...named, ...without(values, theirs) }, resolveConfig(values));
}

/**
 * Whether a link with these entries describes a sweep. If it names no question, that sweep is over
 * alpha and rho, which is what released links mean; so such a link is always written with one.
 */
function describesSweep(screen: string, names: string[]): boolean {
  return names.some((name) => screen === 'compare' || name.startsWith('sweep.'));
}

export function writeLink(screen: string, choices: Choices, view: Partial<View> = {}): string {
  const settings = [...spellValues(statedValues(choices)), ...spellSources(choices)];
  const names = [...settings, ...spellView(view)].map(([name]) => name);
  const entries = spellView(view, describesSweep(screen, names) ? ['sweep.question'] : []);
  const pairs = [['v', LINK_VERSION], ...settings, ...entries];
  // A fragment may hold commas as they are, which keeps lists readable.
  return `#/${screen}?${new URLSearchParams(pairs).toString().replaceAll('%2C', ',')}`;
}

function readQuery(query: URLSearchParams): Omit<Link, 'screen'> {
  const version = query.get('v') ?? LINK_VERSION;
  if (version !== LINK_VERSION) {
    const problem = `The link has format version "${version}", and this page reads version ${LINK_VERSION}. All settings are at their defaults.`;
    return { choices: {}, view: {}, problems: [problem] };
  }
  const values: Partial<RunConfig> = {};
  const sources: Sources = {};
  const view: Partial<View> = {};
  const problems: string[] = [];
  for (const [flag, text] of query) {
    if (flag === 'v') continue;
    const key = SETTING_KEYS.find((candidate) => flagName(candidate) === flag);
    try {
      if (key) Object.assign(values, { [key]: parseSetting(key, text) });
      else if (isViewKey(flag)) Object.assign(view, { [flag]: parseViewEntry(flag, text) });
      else if (Object.hasOwn(SOURCES, flag))
        Object.assign(sources, { [flag]: parseEntry(flag, SOURCES[flag as keyof Sources], text) });
      else problems.push(`There is no setting named "${flag}".`);
    } catch (error) {
      problems.push(messageOf(error));
    }
  }
  try {
    return { choices: choicesOf(values, sources), view, problems };
  } catch (error) {
    const problem = `${messageOf(error)} All settings are at their defaults.`;
    return { choices: {}, view, problems: [...problems, problem] };
  }
}

/** Never throws: a mangled link gives what can be read of it. */
export function readLink(fragment: string): Link {
  const [path, ...query] = fragment.replace(/^#?\/?/, '').split('?');
  const { choices, view, problems } = readQuery(new URLSearchParams(query.join('?')));
  if (describesSweep(path, Object.keys({ ...choices, ...view }))) view['sweep.question'] ??= 'none';
  return { screen: path, choices, view, problems };
}
