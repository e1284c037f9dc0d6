// A metric along one run, and along several. An evaluator is a further evaluation set's name, and
// without one a metric is the step's own: for a score, that on the held-out questions.
import { groupBy } from '../common/lists.ts';
import { KEPT, type StepMetrics, UNTAUGHT } from '../train/report/report.ts';
import { estimate } from './statistics.ts';

export type Metric = {
  [Key in keyof StepMetrics]-?: StepMetrics[Key] extends number | null | undefined ? Key : never;
}[keyof StepMetrics];

export interface Point {
  step: number;
  value: number;
  /** Half the width of the 95% interval, where the value is a mean over seeds. */
  margin?: number;
}

/** The further evaluation sets on which any of these runs was scored. Step 0 is always scored. */
export function evaluatorsOf(runs: StepMetrics[][]): string[] {
  return [...new Set(runs.flatMap((metrics) => Object.keys(metrics.at(0)?.evals ?? {})))];
}

/** Each has one score, from one greedy answer a question, and starts at 1. */
export const BUILT_IN_SETS = new Map<string | undefined, { label: string; about: string }>([
  [
    KEPT,
    {
      label: 'Knowledge kept',
      about:
        'Of built-in questions that the initial model got right, the share that is still right. None is ever trained on.',
    },
  ],
  [
    UNTAUGHT,
    {
      label: 'Free of leaks',
      about:
        'Of invented subjects that were never taught, the share for which the model gives no taught answer.',
    },
  ],
]);

/** Begins the title of a score. A name is quoted, so that it cannot be taken for one of our words. */
export const evaluatorLabel = (evaluator?: string): string =>
  evaluator === undefined ? 'Held-out' : (BUILT_IN_SETS.get(evaluator)?.label ?? `“${evaluator}”`);

/** The title of a set's main score. */
export const scoreLabel = (evaluator: string | undefined, k: number | 'k'): string =>
  evaluatorLabel(evaluator) + (BUILT_IN_SETS.has(evaluator) ? '' : ` Avg@${k}`);

export function measuredBy(
  step: StepMetrics,
  evaluator?: string,
): Partial<StepMetrics> | undefined {
  return evaluator === undefined ? step : step.evals?.[evaluator];
}

/** A metric at the steps that measured it. */
export function pointsOf(metrics: StepMetrics[], metric: Metric, evaluator?: string): Point[] {
  const points: Point[] = [];
  for (const each of metrics) {
    const [step, value] = [each.step, measuredBy(each, evaluator)?.[metric]];
    if (typeof value === 'number' && Number.isFinite(value)) points.push({ step, value });
  }
  return points;
}

/** What a set is scored by: accuracy, unless nothing could judge its responses. Step 0 tells. */
export function mainScore(
  metrics: readonly StepMetrics[],
  evaluator?: string,
): 'avgAtK' | 'teacherKl' {
  const { avgAtK, teacherKl } = (metrics[0] && measuredBy(metrics[0], evaluator)) ?? {};
  return teacherKl !== undefined && Number.isNaN(avgAtK) ? 'teacherKl' : 'avgAtK';
}

/** The mean over runs, at the steps that all of them measured. */
export function meanCurve(runs: StepMetrics[][], metric: Metric, evaluator?: string): Point[] {
  const all = runs.flatMap((metrics) => pointsOf(metrics, metric, evaluator));
  return groupBy(all, ({ step }) => step).flatMap((points) => {
    const over = points.length === runs.length && estimate(points.map(({ value }) => value));
    return over
      ? [{ step: points[0].step, value: over.mean, margin: over.margin ?? undefined }]
      : [];
  });
}
