import { maximum } from '../../common/lists.ts';
import { meanCurve, type Metric } from '../../experiments/curves.ts';
import { type Study, samplesOf } from '../../experiments/study.ts';
import { finishedRuns, type Row } from '../../experiments/summary.ts';
import type { Focus } from '../../experiments/sweep-questions.ts';
import type { Curve, Plot } from './plot.ts';

/** Beyond this, a sweep's curves cannot be told apart. */
export const MOST_CURVES = 16;

const BESIDE = {
  entropy: { title: 'Entropy', unit: 'nats a token' },
  teacherAccuracy: { title: 'Teacher’s accuracy, given feedback', unit: '% right', isRate: true },
};

/** Accuracy and one more metric: each row's mean over its seeds, with the interval as a band. */
export function studyPlots(
  study: Study,
  rows: Row[],
  beside: Focus['explains'] = 'entropy',
): Plot[] {
  const lastStep = maximum(study.variants.map(({ config }) => config.steps));
  // SR-OPSD, the baseline, is the first solid line in every figure.
  const isBaseline = (row: Row): number => Number(row.label === study.baseline?.label);
  const ordered = rows.toSorted((a, b) => isBaseline(b) - isBaseline(a));
  const curves = (metric: Metric): Curve[] =>
    ordered.map((row, style) => ({
      label: row.label,
      style,
      points: meanCurve(finishedRuns(row), metric),
    }));
  return [
    {
      title: `Held-out Avg@${samplesOf(rows)}`,
      unit: '% right',
      isRate: true,
      lastStep,
      curves: curves('avgAtK'),
    },
    { ...BESIDE[beside], lastStep, curves: curves(beside) },
  ];
}
