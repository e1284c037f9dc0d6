// A link's fragment: `#/train?v=1&alpha=0.5&top-k=none`. It holds the settings that differ from
// their defaults, spelt as the command line's flags are, and then the view.
import { messageOf } from '../../common/errors.ts';
import {
  flagName,
  parseSetting,
  resolveConfig,
  type RunConfig,
  SETTING_KEYS,
  settingToText,
} from '../../settings/config.ts';
import { isViewKey, parseViewEntry, spellView, type View } from './view.ts';

const LINK_VERSION = '1';

export type Overrides = Partial<RunConfig>;

interface Link {
  screen: string;
  /** Always valid, alone and together. */
  overrides: Overrides;
  view: Partial<View>;
  /** What was left out, and why. */
  problems: string[];
}

/** Overrides as pairs of flag and text, in the order of the settings table. */
export function spellOverrides(overrides: Overrides): [string, string][] {
  return SETTING_KEYS.flatMap((key): [string, string][] => {
    const value = overrides[key];
    return value === undefined ? [] : [[flagName(key), settingToText(value)]];
  });
}

/**
 * Whether a link with these entries describes a sweep. If it names no question, that sweep is over
 * alpha and rho, which is what released links mean; so such a link is always written with one.
 */
function describesSweep(screen: string, names: string[]): boolean {
  return names.some((name) => screen === 'compare' || name.startsWith('sweep.'));
}

export function writeLink(screen: string, overrides: Overrides, view: Partial<View> = {}): string {
  const settings = spellOverrides(overrides);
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
    return { overrides: {}, view: {}, problems: [problem] };
  }
  const overrides: Overrides = {};
  const view: Partial<View> = {};
  const problems: string[] = [];
  for (const [flag, text] of query) {
    if (flag === 'v') continue;
    const key = SETTING_KEYS.find((candidate) => flagName(candidate) === flag);
    try {
      if (key) Object.assign(overrides, { [key]: parseSetting(key, text) });
      else if (isViewKey(flag)) Object.assign(view, { [flag]: parseViewEntry(flag, text) });
      else problems.push(`There is no setting named "${flag}".`);
    } catch (error) {
      problems.push(messageOf(error));
    }
  }
  try {
    resolveConfig(overrides);
    return { overrides, view, problems };
  } catch (error) {
    const problem = `${messageOf(error)} All settings are at their defaults.`;
    return { overrides: {}, view, problems: [...problems, problem] };
  }
}

/** Never throws: a mangled link gives what can be read of it. */
export function readLink(fragment: string): Link {
  const [path, ...query] = fragment.replace(/^#?\/?/, '').split('?');
  const { overrides, view, problems } = readQuery(new URLSearchParams(query.join('?')));
  if (describesSweep(path, Object.keys({ ...overrides, ...view })))
    view['sweep.question'] ??= 'none';
  return { screen: path, overrides, view, problems };
}
