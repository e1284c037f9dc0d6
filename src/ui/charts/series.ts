// What a chart is given to draw.
import type { Point } from '../../experiments/curves.ts';

export interface ChartSeries {
  label: string;
  /** In order of step, over any range. Where they have margins, the interval is drawn as a band. */
  points: Point[];
  /** What guessing would score, which is drawn as a labelled line. */
  chance?: number;
  /** Any CSS colour. */
  colour: string;
  /** An SVG dash pattern. */
  dash?: string;
  /** Pale, behind the others and without its band. */
  muted?: boolean;
  /**
   * A `stepped` line holds each value until the next. `ticks` are for values of 0 and 1: each 1 is
   * a tick at the foot of the chart, whatever the vertical axis.
   */
  shape?: 'line' | 'stepped' | 'ticks';
  /** Steps to ring. One between two measurements is ringed at the next. */
  rings?: number[];
}

/** A labelled vertical line. */
export interface ChartMark {
  step: number;
  label: string;
  colour?: string;
}

export interface ChartContent {
  title: string;
  /** The vertical axis's label. */
  unit: string;
  /** Whether values are in [0, 1], to be shown as percentages. */
  isRate?: boolean;
  /** Where the horizontal axis ends, which may be beyond the data. */
  lastStep: number;
  /** The first lies on top. */
  series: ChartSeries[];
  marks?: ChartMark[];
}

/** A measurement stands until the next one. */
export function pointInForce(points: Point[], step: number): Point | undefined {
  return points.findLast((point) => point.step <= step);
}
