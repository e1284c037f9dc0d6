import { maximum } from '../../common/lists.ts';
import { chanceOf } from '../../experiments/chance.ts';
import { scoreLabel, meanCurve, type Metric } from '../../experiments/curves.ts';
import { type Study, samplesOf } from '../../experiments/study.ts';
import { evaluatorsIn, finishedRuns, type Row } from '../../experiments/summary.ts';
import type { Focus } from '../../experiments/sweep-questions.ts';
import { hasTeacher } from '../../settings/methods.ts';
import type { Curve, Plot } from './plot.ts';

/** Beyond this, a sweep's curves cannot be told apart. */
export const MOST_CURVES = 16;

const BESIDE = {
  entropy: { title: 'Entropy', unit: 'nats a token' },
  teacherAccuracy: { title: 'Teacher’s accuracy, given feedback', unit: '% right', isRate: true },
};

/** Accuracy on each set, and one more metric: each row's mean over its seeds, with its interval. */
export function studyPlots(
  study: Study,
  rows: Row[],
  explains: Focus['explains'] = 'entropy',
): Plot[] {
  const lastStep = maximum(study.variants.map(({ config }) => config.steps));
  // SR-OPSD, the baseline, is the first solid line in every figure.
  const isBaseline = (row: Row): number => Number(row.label === study.baseline?.label);
  const ordered = rows.toSorted((a, b) => isBaseline(b) - isBaseline(a));
  const curves = (metric: Metric, evaluator?: string): Curve[] =>
    ordered.map((row, style) => ({
      label: row.label,
      style,
      points: meanCurve(finishedRuns(row), metric, evaluator),
      chance: chanceOf(finishedRuns(row), metric, evaluator),
    }));
  const beside = rows.some(({ config }) => hasTeacher(config)) ? explains : 'entropy';
  return [
    ...[undefined, ...evaluatorsIn(rows)].map((evaluator) => ({
      title: scoreLabel(evaluator, samplesOf(rows)),
      unit: '% right',
      isRate: true,
      lastStep,
      curves: curves('avgAtK', evaluator),
    })),
    { ...BESIDE[beside], lastStep, curves: curves(beside) },
  ];
}
