// A run with all that it takes to go on.
import { InputError } from '../common/errors.ts';
import { resolveConfig, type RunConfig } from '../settings/config.ts';
import type { QuestionSets } from '../tasks/questions.ts';
import type { StepMetrics } from '../train/report/report.ts';
import type { StepAnswers } from './answers.ts';
import type { RunRecord } from './record.ts';
import { configAt } from './settings-log.ts';

/** A saved run is given these again to say where its models are now. */
export const MODEL_KEYS = ['model', 'teacherModel'] as const;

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
  /** Of step 0 and of the latest evaluation. Older saved runs lack them. */
  answers?: StepAnswers[];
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

/** The settings with which a run goes on from `step`, on the weights that it had, with `changes`. */
export function resumedConfig(
  record: RunRecord,
  changes: Partial<RunConfig> = {},
  step = Infinity,
): RunConfig {
  const config = configAt(record, step);
  const quantise = record.model.quantisation ?? config.quantise;
  const teacherQuantise = record.teacher?.quantisation ?? config.teacherQuantise;
  return resolveConfig({ ...config, quantise, teacherQuantise, ...changes });
}
