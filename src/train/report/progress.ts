// How far a step is, and how long it and its run will take.
import { formatDuration } from '../../common/duration.ts';
import { Job } from '../../common/interrupt.ts';
import { sum } from '../../common/lists.ts';
import type { RunConfig } from '../../settings/config.ts';
import { hasTeacher } from '../../settings/methods.ts';

export const PHASE_LABELS = {
  scoring: 'Scoring the student',
  'scoring-teacher': 'Scoring the teacher',
  sampling: 'Sampling rollouts',
  learning: 'Computing the update',
};

export type Phase = keyof typeof PHASE_LABELS;

/** A response as far as it is written. */
export interface Draft {
  prompt: string;
  text: string;
}

/** A time is null until there is something to judge it by. */
export interface StepProgress {
  step: number;
  phase: Phase;
  /** The share of the phase that is done. */
  done: number;
  phaseSecondsLeft: number | null;
  stepSecondsLeft: number | null;
  runSecondsLeft: number | null;
  /** The first of the latest responses. */
  drafts: Draft[];
}

/** Such as "Sampling rollouts, 40%, about 10 s left in this step". */
export function describePhase({
  phase,
  done,
  phaseSecondsLeft,
  stepSecondsLeft,
}: StepProgress): string {
  const [seconds, span] =
    stepSecondsLeft === null ? [phaseSecondsLeft, 'phase'] : [stepSecondsLeft, 'step'];
  const wait = seconds === null ? '' : `, about ${formatDuration(seconds, 1)} left in this ${span}`;
  return `${PHASE_LABELS[phase]}, ${Math.round(100 * done)}%${wait}`;
}

/** A step that takes longer than this is worth following from within. */
export const SLOW_STEP_MS = 1500;

const REPORT_EVERY_MS = 250;
/** A phase that has never been timed is judged by its own pace, from this share on. */
const LEAST_TELLING_SHARE = 0.05;
/** The weight of the latest time. Responses change in length as the model learns. */
const RECENCY = 0.3;

export function isEvaluated(step: number, { steps, evalEvery }: RunConfig): boolean {
  return step >= steps || step % evalEvery === 0;
}

export function evaluationPhases(config: RunConfig): Phase[] {
  return hasTeacher(config) ? ['scoring', 'scoring-teacher'] : ['scoring'];
}

export const UPDATE_PHASES: Phase[] = ['sampling', 'learning'];

/** The seconds that each phase has lately taken. A run keeps them from step to step. */
export type PhaseTimes = Map<Phase, number>;

interface Plan {
  step: number;
  phases: Phase[];
  /** How often each phase comes in the run's later steps. */
  later: [Phase, number][];
}

/** Of a step of a run in which every step that is due is evaluated. */
export function stepPlan(step: number, config: RunConfig): Plan {
  const { steps, evalEvery } = config;
  const stepsLeft = Math.max(0, steps - step);
  const evaluationsLeft = stepsLeft && Math.ceil(steps / evalEvery) - Math.floor(step / evalEvery);
  const evaluation = evaluationPhases(config);
  return {
    step,
    phases: [...(isEvaluated(step, config) ? evaluation : []), ...UPDATE_PHASES],
    later: [
      ...evaluation.map((phase): [Phase, number] => [phase, evaluationsLeft]),
      ...UPDATE_PHASES.map((phase): [Phase, number] => [phase, stepsLeft]),
    ],
  };
}

const secondsSince = (began: number): number => (performance.now() - began) / 1000;

/** Times the phases of one step, and reports on it a few times a second. A quick step is silent. */
export class StepTracker {
  /** Gives the responses of the latest sampling; they are decoded only when they are reported. */
  drafts: () => Draft[] = () => [];
  private lastReport = performance.now();
  private current?: { phase: Phase; began: number; job: Job; cost: number; spent: number };

  constructor(
    private readonly times: PhaseTimes,
    private readonly plan: Plan,
    private readonly signal?: AbortSignal,
    private readonly listener?: (progress: StepProgress) => void,
  ) {}

  /** Ends the phase in hand. `cost` is that of all the parts that `next` will be asked for. */
  begin(phase: Phase, cost = 1): Job {
    this.end();
    if (phase !== 'learning') this.drafts = () => [];
    const began = performance.now();
    const job = new Job(this.signal, (done) => this.report(phase, done, secondsSince(began)));
    this.current = { phase, began, job, cost, spent: 0 };
    return job;
  }

  end(): void {
    if (!this.current) return;
    const [{ phase }, seconds] = [this.current, secondsSince(this.current.began)];
    this.times.set(phase, RECENCY * seconds + (1 - RECENCY) * (this.times.get(phase) ?? seconds));
  }

  /** The next part of the phase in hand. */
  next(cost: number): Job {
    if (!this.current) return new Job(this.signal);
    const { job, cost: whole, spent } = this.current;
    this.current.spent += cost;
    return job.part(spent / whole, (spent + cost) / whole);
  }

  private report(phase: Phase, done: number, elapsed: number): void {
    const { listener, times, plan } = this;
    if (!listener || performance.now() - this.lastReport < REPORT_EVERY_MS) return;
    this.lastReport = performance.now();
    const whole = times.get(phase) ?? (done < LEAST_TELLING_SHARE ? NaN : elapsed / done);
    const secondsOf = (each: Phase): number => (each === phase ? whole : (times.get(each) ?? NaN));
    const inPhase = (1 - done) * whole;
    const inStep = inPhase + sum(plan.phases.slice(plan.phases.indexOf(phase) + 1).map(secondsOf));
    const inRun = inStep + sum(plan.later.map(([each, count]) => count && count * secondsOf(each)));
    const known = (seconds: number): number | null => (Number.isNaN(seconds) ? null : seconds);
    listener({
      step: plan.step,
      phase,
      done,
      phaseSecondsLeft: known(inPhase),
      stepSecondsLeft: known(inStep),
      runSecondsLeft: known(inRun),
      drafts: this.drafts(),
    });
  }
}
