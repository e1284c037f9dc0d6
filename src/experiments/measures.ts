// The numbers that stand for a whole run.
import { mean, sum } from '../common/lists.ts';
import type { StepMetrics } from '../train/report/report.ts';
import { type Metric, pointsOf } from './curves.ts';

interface Measure {
  /** "@k" stands for the run's number of samples. */
  label: string;
  /** Rates are in [0, 1]; the rest is in nats. */
  isRate: boolean;
  of: (metrics: StepMetrics[]) => number;
}

/** By the trapezoid rule, so that it does not matter how the evaluations are spaced. */
function meanOverRun(metrics: StepMetrics[]): number {
  const points = pointsOf(metrics, 'avgAtK');
  if (points.length < 2) return points[0]?.value ?? NaN;
  const areas = points
    .slice(1)
    .map(({ step, value }, index) => (step - points[index].step) * (value + points[index].value));
  return sum(areas) / 2 / (points[points.length - 1].step - points[0].step);
}

function final(label: string, metric: Metric): Measure {
  return { label, isRate: true, of: (metrics) => pointsOf(metrics, metric).at(-1)?.value ?? NaN };
}

/** One batch's entropy is noisy. */
function lateEntropy(metrics: StepMetrics[]): number {
  return mean(metrics.slice(-Math.ceil(metrics.length / 10)).map(({ entropy }) => entropy));
}

const measures = {
  meanAvgAtK: { label: 'Mean Avg@k', isRate: true, of: meanOverRun },
  avgAtK: final('Final Avg@k', 'avgAtK'),
  passAtK: final('Pass@k', 'passAtK'),
  majAtK: final('Maj@k', 'majAtK'),
  lateEntropy: { label: 'Late entropy', isRate: false, of: lateEntropy },
} satisfies Record<string, Measure>;

export type MeasureName = keyof typeof measures;
export const MEASURES: Record<MeasureName, Measure> = measures;
export const MEASURE_NAMES = Object.keys(measures) as MeasureName[];

export function measureLabel(name: MeasureName, samples: number | 'k'): string {
  return MEASURES[name].label.replace('@k', `@${samples}`);
}
