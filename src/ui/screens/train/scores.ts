import { type Metric, type Point, pointsOf } from '../../../experiments/curves.ts';
import type { StepMetrics } from '../../../train/report/report.ts';

/** Of equal bests, the earliest. Null before the first measurement. */
export function scoresOf(
  metrics: StepMetrics[],
  metric: Metric,
): { first: Point; best: Point; latest: Point } | null {
  const points = pointsOf(metrics, metric);
  if (points.length === 0) return null;
  const sign = metric === 'teacherKl' ? -1 : 1;
  const best = points.reduce((top, point) => (sign * point.value > sign * top.value ? point : top));
  return { first: points[0], best, latest: points[points.length - 1] };
}
