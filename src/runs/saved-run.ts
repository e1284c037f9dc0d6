// A run with all that it takes to go on.
import { InputError } from '../common/errors.ts';
import { resolveConfig, type RunConfig } from '../settings/config.ts';
import type { QuestionSets } from '../tasks/questions.ts';
import { alphaSetting, type StepMetrics } from '../train/report/report.ts';
import { contextKey } from './identity.ts';
import type { RunContext, RunRecord } from './record.ts';

export interface EarlierCheckpoint {
  /** It holds the student that was scored at this step. */
  step: number;
  checkpoint: Uint8Array;
}

export interface SavedRun {
  record: RunRecord;
  /** From `encodeCheckpoint`, after the record's last step. A study's runs have none. */
  checkpoint?: Uint8Array;
  /** To branch from, in order of step. */
  earlier?: EarlierCheckpoint[];
  /** Absent when the task generates the questions. */
  data?: QuestionSets;
}

/** The step whose update comes next. The last step of a run only measures. */
export function nextStep(metrics: readonly StepMetrics[]): number {
  const last = metrics.at(-1);
  return last ? last.step + (last.update === 'final' ? 0 : 1) : 0;
}

/** `name` says in the message where the run came from. */
export function checkpointOf({ checkpoint }: SavedRun, name: string): Uint8Array {
  if (checkpoint) return checkpoint;
  throw new InputError(
    `${name} has metrics but no checkpoint, like every run of a sweep or an experiment. Train with its settings to get one.`,
  );
}

/** `auto` leaves a run on wasm unless it was on the native runtime, so that its numbers go on alike. */
export function runtimeAfter(
  record: RunRecord | undefined,
  { runtime }: RunConfig,
): RunConfig['runtime'] {
  return runtime === 'auto' && record && record.devices.model !== 'native' ? 'wasm' : runtime;
}

/** A run's `config` without the changes of the forks after `step`. At -1, it is how the run began. */
export function beforeLaterForks({ config, forks = [] }: RunRecord, step: number): RunConfig {
  const later = forks.filter((fork) => fork.step > step);
  return later.reduceRight((after, { before }) => ({ ...after, ...before }), config);
}

/** The settings with which a run took this step, and the weights that it had, with `changes`. */
export function configAt(
  record: RunRecord,
  step: number,
  changes: Partial<RunConfig> = {},
): RunConfig {
  const { config, metrics, model } = record;
  const taken = metrics[Math.min(step, metrics.length - 1)];
  return resolveConfig({
    ...beforeLaterForks(record, step),
    ...(taken && { alpha: alphaSetting(taken), rho: taken.rho }),
    quantise: model.quantisation ?? config.quantise,
    ...changes,
  });
}

/** The settings with which a run goes on: those of its last step. */
export function resumedConfig(record: RunRecord, changes?: Partial<RunConfig>): RunConfig {
  return configAt(record, Infinity, changes);
}

/** The record of a run that goes on in `context`. It remembers where the earlier steps ran. */
export function resumedRecord(record: RunRecord, context: RunContext): RunRecord {
  // A checker may have been mended since, which moves no device.
  if (contextKey({ ...record, checker: context.checker }) === contextKey(context))
    return { ...record, ...context };
  const before = { untilStep: nextStep(record.metrics), devices: record.devices };
  return { ...record, ...context, earlierDevices: [...(record.earlierDevices ?? []), before] };
}
