// From a chart's series to the rows, ticks and marks that recharts draws, for the steps in view.
import { maximum } from '../../common/lists.ts';
import { chanceLevels, type Level } from '../../experiments/chance.ts';
import type { Point } from '../../experiments/curves.ts';
import { thin } from '../../runs/figures/thin.ts';
import { RATE_TICKS, stepTicks, valueTicks } from '../../runs/figures/ticks.ts';
import type { ChartContent, ChartMark, ChartSeries } from './series.ts';
import type { StepRange } from './zoom.ts';

const POINTS_A_SERIES = 200;
/** The tooltip stands at a row, so there are this many even where measurements are sparse. */
const LEAST_ROWS = 40;
const MOST_MARKS = 20;

/** Both lists are by series, and empty where a series has nothing at this step. */
export interface ChartRowData {
  step: number;
  values: (number | undefined)[];
  bands: ([low: number, high: number] | undefined)[];
}

export interface DrawnSeries extends Omit<ChartSeries, 'points' | 'rings'> {
  pointCount: number;
  hasBand: boolean;
  rings: Point[];
}

export interface Layout extends Pick<ChartContent, 'unit' | 'isRate'> {
  range: StepRange;
  stepTicks: number[];
  valueTicks: number[];
  rows: ChartRowData[];
  series: DrawnSeries[];
  /** In order of step. */
  marks: ChartMark[];
  levels: Level[];
}

/** A line keeps one point beyond each end, so that it runs to the chart's edges. */
function pointsInView({ points, shape }: ChartSeries, [from, to]: StepRange): Point[] {
  const kept = points.filter(({ step, value }, index) =>
    shape === 'ticks'
      ? value !== 0 && step >= from && step <= to
      : (step >= from || points[index + 1]?.step > from) &&
        (step <= to || points[index - 1]?.step < to),
  );
  return thin(kept, POINTS_A_SERIES);
}

/** The means set the scale, and a band is cut off at its ends. */
function ticksFor(lines: Point[][], isRate?: boolean): number[] {
  if (isRate) return RATE_TICKS;
  const values = lines.flat().map(({ value }) => value);
  return valueTicks([maximum([0, ...values]), -maximum([0, ...values.map((value) => -value)])]);
}

export function layOut(content: ChartContent, range: StepRange): Layout {
  const { unit, isRate, series, marks = [] } = content;
  const [from, to] = range;
  const isInView = ({ step }: { step: number }): boolean => step >= from && step <= to;
  const drawn = series.map((each) => pointsInView(each, range));
  const ticks = ticksFor(
    drawn.filter((_, index) => series[index].shape !== 'ticks'),
    isRate,
  );
  const [low, high] = [ticks[0], ticks[ticks.length - 1]];

  const rows = new Map<number, ChartRowData>();
  const rowAt = (step: number): ChartRowData => {
    const row = rows.get(step) ?? { step, values: [], bands: [] };
    rows.set(step, row);
    return row;
  };
  for (let part = 0; part <= LEAST_ROWS; part++) {
    rowAt(Math.round(from + ((to - from) * part) / LEAST_ROWS));
  }
  drawn.forEach((points, index) => {
    for (const { step, value, margin } of points) {
      const row = rowAt(step);
      row.values[index] = series[index].shape === 'ticks' ? low : value;
      if (margin === undefined) continue;
      row.bands[index] = [Math.max(low, value - margin), Math.min(high, value + margin)];
    }
  });

  return {
    unit,
    isRate,
    range,
    stepTicks: stepTicks(to, from),
    valueTicks: ticks,
    rows: [...rows.values()].sort((a, b) => a.step - b.step),
    series: series.map(({ points, rings = [], ...look }, index) => ({
      ...look,
      pointCount: drawn[index].length,
      hasBand: !look.muted && drawn[index].some(({ margin }) => margin !== undefined),
      rings: rings
        .flatMap((ring) => points.find(({ step }) => step >= ring) ?? [])
        .filter(isInView),
    })),
    marks: marks
      .filter(isInView)
      .sort((a, b) => a.step - b.step)
      .slice(-MOST_MARKS),
    levels: chanceLevels(series.filter(({ shape }) => shape !== 'ticks')),
  };
}
