// What the series say at the cursor, for the tooltip and for screen readers.
import type { Point } from '../../experiments/curves.ts';
import { formatNumber, formatRate } from '../format.ts';
import { type ChartContent, type ChartSeries, pointInForce } from './series.ts';

export interface Reading {
  series: ChartSeries;
  point: Point;
  /** The value, with its interval if it has one. */
  text: string;
}

/** Of the series that have begun by `step`, the muted ones last. */
export function readingsAt({ series: all, isRate }: ChartContent, step: number): Reading[] {
  const format = isRate ? formatRate : formatNumber;
  return all
    .toSorted((a, b) => Number(a.muted ?? false) - Number(b.muted ?? false))
    .flatMap((series) => {
      const point = pointInForce(series.points, step);
      if (!point) return [];
      const { value, margin } = point;
      if (series.shape === 'ticks') return [{ series, point, text: value === 0 ? 'no' : 'yes' }];
      const interval = margin === undefined ? '' : ` ± ${format(margin)}`;
      return [{ series, point, text: format(value) + interval }];
    });
}
