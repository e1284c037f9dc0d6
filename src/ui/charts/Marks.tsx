import type { ReactNode } from 'react';
import { ReferenceLine, useChartWidth, useXAxisScale, useYAxisScale } from 'recharts';
import type { Level } from '../../experiments/chance.ts';
import { LEVEL_DASH, levelLabelOffset } from '../../runs/figures/plot.ts';
import { MARGIN } from './geometry.ts';
import type { ChartMark } from './series.ts';

/** At the labels' size, few texts average more pixels a character. */
const CHARACTER_WIDTH = 6.5;
/** Baselines from the plot's top. A label takes the second if the first is in use, and else is left out. */
const LANES = [-5, 13];

export function Marks({ marks }: { marks: ChartMark[] }): ReactNode {
  const [xOf, width = 0] = [useXAxisScale(), useChartWidth()];
  // From the right, so that the latest marks keep their labels.
  const freeUpTo = LANES.map(() => Infinity);
  return marks.toReversed().map(({ step, label, colour = 'var(--muted)' }, index) => {
    const half = (label.length * CHARACTER_WIDTH) / 2;
    const x = Math.max(half, Math.min(xOf?.(step) ?? 0, width - half));
    const lane = freeUpTo.findIndex((end) => x + half <= end);
    if (lane >= 0) freeUpTo[lane] = x - half - CHARACTER_WIDTH;
    const text = (
      <text className="mark-label" x={x} y={MARGIN.top + LANES[lane]} style={{ fill: colour }}>
        {label}
      </text>
    );
    return (
      <ReferenceLine
        key={index}
        x={step}
        stroke={colour}
        strokeDasharray="2 3"
        label={lane >= 0 && (() => text)}
      />
    );
  });
}

export function Levels({ levels }: { levels: Level[] }): ReactNode {
  const [yOf, width = 0] = [useYAxisScale(), useChartWidth()];
  return levels.map(({ label, value }) => {
    const [x, y] = [width - MARGIN.right - 2, (yOf?.(value) ?? 0) + levelLabelOffset(value)];
    const text = (
      <text className="mark-label level-label" x={x} y={y}>
        {label}
      </text>
    );
    return (
      <ReferenceLine
        key={label}
        y={value}
        stroke="var(--muted)"
        strokeDasharray={LEVEL_DASH}
        label={() => text}
      />
    );
  });
}
