// `config` and `forks`, by which stored runs told their settings before they had a log. Scripts read
// them, so they are still written. Only a run without a log is read from them.
import type { RunConfig } from '../settings/config.ts';
import type { StepMetrics } from '../train/report/report.ts';
import {
  configAt,
  COURSE_KEYS,
  differences,
  forksOf,
  type LogEntry,
  pick,
  type SettingsLog,
} from './settings-log.ts';

export interface OlderFields {
  /** The latest settings, but for alpha and rho, which are the first. The metrics have each step's. */
  config: RunConfig;
  /** `before` has the earlier values of what changed there, but for alpha and rho. */
  forks?: { step: number; before: Partial<RunConfig> }[];
}

/** `config` without the changes of the forks after `step`. */
export function beforeLaterForks({ config, forks = [] }: OlderFields, step: number): RunConfig {
  const later = forks.filter((fork) => fork.step > step);
  return later.reduceRight((after, { before }) => ({ ...after, ...before }), config);
}

export function olderFields(run: SettingsLog): OlderFields {
  // A branch from step 0 begins with its own.
  const { alpha, rho } = configAt(run, run.log.at(0)?.fork ? 0 : -1);
  const forks = forksOf(run).map(({ step, changes }) => {
    const keys = COURSE_KEYS.filter((key) => key in changes && key !== 'alpha' && key !== 'rho');
    return { step, before: pick(configAt(run, step - 1), keys) };
  });
  return { config: { ...configAt(run, Infinity), alpha, rho }, ...(forks.length > 0 && { forks }) };
}

export function logFromOlderFields(fields: OlderFields, metrics: StepMetrics[]): SettingsLog {
  const firstConfig = beforeLaterForks(fields, -1);
  const log: LogEntry[] = [];
  let before = firstConfig;
  // One further, for a branch that has taken no step of its own.
  for (const [step, taken] of [...metrics, metrics[metrics.length - 1]].entries()) {
    const isFork = fields.forks?.some((fork) => fork.step === step);
    const [alpha, rho] = [taken.alphaLimit ?? taken.alpha, taken.rho];
    if (!isFork && alpha === before.alpha && rho === before.rho) continue;
    const config = { ...beforeLaterForks(fields, step), alpha, rho };
    log.push({ step, changes: differences(before, config), ...(isFork && { fork: true }) });
    before = config;
  }
  return { firstConfig, log };
}
