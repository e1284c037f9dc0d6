// A run's settings over time: those that it began with, and each change since.
import { BRANCH_KEYS, differingKeys, type RunConfig, type SettingKey } from '../settings/config.ts';

export interface LogEntry {
  /** The first step with these values. It may not have been taken yet. */
  step: number;
  changes: Partial<RunConfig>;
  /** Set where a branch left the run that it was made from. */
  fork?: true;
}

export interface SettingsLog {
  firstConfig: RunConfig;
  /** In order, with at most one entry a step. */
  log: LogEntry[];
}

/** Going back to a step restores these. A run's length, and where it runs, stay as they are now. */
export const COURSE_KEYS = BRANCH_KEYS.filter((key) => key !== 'steps');

export const pick = (config: RunConfig, keys: readonly SettingKey[]): Partial<RunConfig> =>
  Object.fromEntries(keys.map((key) => [key, config[key]]));

/** The values of `after` that `before` does not have. */
export const differences = (before: RunConfig, after: RunConfig): Partial<RunConfig> =>
  pick(after, differingKeys(before, after));

export function latestConfig({ firstConfig, log }: SettingsLog): RunConfig {
  return log.reduce((config, { changes }) => Object.assign(config, changes), { ...firstConfig });
}

const upTo = ({ firstConfig, log }: SettingsLog, last: number): SettingsLog => ({
  firstConfig,
  log: log.filter(({ step }) => step <= last),
});

/** The run's settings with its course as it was at `step`. At -1, it is as it began. */
export function configAt(run: SettingsLog, step: number): RunConfig {
  return { ...latestConfig(run), ...pick(latestConfig(upTo(run, step)), COURSE_KEYS) };
}

export const forksOf = ({ log }: SettingsLog): LogEntry[] => log.filter(({ fork }) => fork);

/** The log of a run that has `config` from `step` on, in place of whatever it had from there. */
export function logWith(
  run: SettingsLog,
  step: number,
  config: RunConfig,
  isFork = forksOf(run).some((fork) => fork.step === step),
): LogEntry[] {
  const before = upTo(run, step - 1);
  const changes = differences(latestConfig(before), config);
  if (isFork) return [...before.log, { step, changes, fork: true }];
  return Object.keys(changes).length > 0 ? [...before.log, { step, changes }] : before.log;
}
