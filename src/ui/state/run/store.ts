// The Train screen's run, as its components see it. It goes on while other screens are shown.
import { create } from 'zustand';
import type { StepAnswers } from '../../../runs/answers.ts';
import type { RunRecord } from '../../../runs/record.ts';
import { nextStep } from '../../../runs/saved-run.ts';
import {
  differingKeys,
  LIVE_KEYS,
  type RunConfig,
  type SettingKey,
} from '../../../settings/config.ts';
import type { StepProgress } from '../../../train/report/progress.ts';
import type { RunStarted } from '../../../worker/protocol.ts';
import { protectRunWhile } from '../address-bar.ts';
import type { Fault } from '../memory/fault.ts';
import { useSettings } from '../settings.ts';
import { keepAwakeWhile } from '../wake-lock.ts';
import { EMPTY_HISTORY, type History } from './history.ts';

export interface RunState {
  activity: 'idle' | 'loading' | 'training';
  /** The settings that the run began with; null before it has. */
  config: RunConfig | null;
  /** What the worker said of the model and its devices. */
  started: RunStarted | null;
  history: History;
  /** From within the step in hand, while steps are slow. */
  progress: StepProgress | null;
  /** Which of the user's code is not what a resumed run had. */
  codeChanges: string[];
  /** Its id among the saved runs; null before its first step. */
  savedId: string | null;
  /** As it was last saved, or as a branch begins. */
  record: RunRecord | null;
  /** The steps that it can be branched from, or exported at. */
  keptSteps: number[];
  /** Of step 0 and of the latest evaluation. */
  answers: StepAnswers[] | undefined;
  /** Why the run cannot go on. */
  failure: Fault | null;
  /** The step under the pointer on a chart. */
  hoveredStep: number | null;
  /** The step that the user chose to stay on. */
  pinnedStep: number | null;
}

export const NO_RUN: RunState = {
  activity: 'idle',
  config: null,
  started: null,
  history: EMPTY_HISTORY,
  progress: null,
  codeChanges: [],
  savedId: null,
  record: null,
  keptSteps: [],
  answers: undefined,
  failure: null,
  hoveredStep: null,
  pinnedStep: null,
};

export const useRun = create<RunState>(() => NO_RUN);

keepAwakeWhile(useRun, ({ activity }) => activity !== 'idle');

/** How many steps' updates the student has had. */
export function stepsTaken(): number {
  return nextStep(useRun.getState().history.metrics);
}

/** The step being looked at, or null while following the run. */
export function inspectedStep(run: RunState): number | null {
  return run.hoveredStep ?? run.pinnedStep;
}

/** Whether the run has made its last measurement, given how many steps are wanted now. */
export function isFinished({ history }: RunState, steps: number): boolean {
  const last = history.metrics.at(-1);
  return last?.update === 'final' && last.step >= steps;
}

protectRunWhile(() => {
  const run = useRun.getState();
  const isPaused = run.started !== null && !isFinished(run, useSettings.getState().config.steps);
  return run.failure === null && (run.activity !== 'idle' || isPaused);
});

/** The settings that differ from a run's and cannot change while it goes on. */
export function settingsAwaitingReset(run: RunConfig, now: RunConfig): SettingKey[] {
  const live: readonly SettingKey[] = LIVE_KEYS;
  return differingKeys(run, now).filter((key) => !live.includes(key));
}
