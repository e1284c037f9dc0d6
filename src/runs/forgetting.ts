// Notices that a run has lost what the model knew, or gives its new answers where they do not belong.
import type { RunConfig } from '../settings/config.ts';
import { KEPT, type StepMetrics, UNTAUGHT } from '../train/report/report.ts';

/** Up to this share may go unremarked, and so may one question: a greedy answer can tip either way. */
const TOLERATED = 0.1;

export interface Forgetting {
  set: string;
  title: string;
  /** In sentences, with what to do. */
  account: string;
}

/** Of the questions of a built-in set that the initial model got right, how many are still right. */
export function keptCounts(
  step: StepMetrics | undefined,
  set: string,
): [now: number, known: number] {
  const { avgAtK = 0, known = 0 } = step?.evals?.[set] ?? {};
  return [Math.round(avgAtK * known) || 0, known];
}

/** At the latest evaluation. */
export function forgetting(metrics: StepMetrics[], { rehearse, task }: RunConfig): Forgetting[] {
  const latest = metrics.findLast(({ evals }) => evals);
  // A behaviour is meant for every prompt, so rehearsal would pull against it.
  const remedy =
    task === 'behaviour'
      ? 'Lower the learning rate, or take fewer steps.'
      : rehearse === 'none'
        ? 'Rehearsal prevents most of this: set rehearse to auto.'
        : 'Rehearse more prompts a step, or lower the learning rate.';
  const accounts = {
    [KEPT]: (lost: number, known: number) => ({
      title: 'The model is forgetting.',
      account: `Of ${known} built-in questions that it got right before training, it now gets ${lost} wrong. ${remedy}`,
    }),
    [UNTAUGHT]: (lost: number, known: number) => ({
      title: 'The taught answers are leaking.',
      account: `The model gives one of them for ${lost} of ${known} invented subjects that it was never taught.`,
    }),
  };
  return Object.entries(accounts).flatMap(([set, describe]) => {
    const [now, known] = keptCounts(latest, set);
    const lost = known - now;
    return lost > Math.max(1, TOLERATED * known) ? { set, ...describe(lost, known) } : [];
  });
}
