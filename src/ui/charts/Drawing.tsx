// A chart's axes, bands and lines, in recharts' own components.
import { memo, type ReactNode } from 'react';
import {
  Area,
  CartesianGrid,
  ComposedChart,
  DefaultZIndexes,
  type DotItemDotProps,
  Line,
  ReferenceDot,
  XAxis,
  YAxis,
} from 'recharts';
import { bandOpacity, formatTick } from '../../runs/figures/plot.ts';
import { AXIS, MARGIN } from './geometry.ts';
import type { ChartRowData, DrawnSeries, Layout } from './layout.ts';
import { Levels, Marks } from './Marks.tsx';
import { Readout } from './Readout.tsx';

const MOST_DOTS = 16;
const MOST_THICK_POINTS = 100;
const MUTED_OPACITY = 0.3;
const TICK_HEIGHT = 8;
/** Lines are clipped to the axis, and without this share more, one at 100% would lose half its width. */
const CLIP_ROOM = 0.01;
const AXIS_STYLE = {
  type: 'number',
  allowDataOverflow: true,
  interval: 0,
  tickSize: 3,
  stroke: 'var(--line-strong)',
} as const;
const SERIES_STYLE = { connectNulls: true, isAnimationActive: false, activeDot: false } as const;

interface SeriesProps extends Pick<Layout, 'range'> {
  series: DrawnSeries;
  index: number;
}

function Series({ series, index, range }: SeriesProps): ReactNode {
  const { label, colour, dash, muted, shape, pointCount, rings } = series;
  const opacity = muted ? MUTED_OPACITY : 1;
  const hasDots = pointCount <= (dash || muted || shape === 'stepped' ? 1 : MOST_DOTS);
  // Dots are not clipped, so that those at the ends are whole; the ones out of view are left out.
  const dot = ({ cx, cy, payload }: DotItemDotProps): ReactNode => {
    const { step, values } = payload as ChartRowData;
    if (values[index] === undefined || step < range[0] || step > range[1]) return null;
    return shape === 'ticks' ? (
      <path className="tick" d={`M${cx} ${cy}v-${TICK_HEIGHT}`} stroke={colour} opacity={opacity} />
    ) : (
      <circle className="recharts-dot" cx={cx} cy={cy} r={2.5} fill={colour} opacity={opacity} />
    );
  };
  return (
    <>
      <Line
        {...SERIES_STYLE}
        name={label}
        dataKey={`values[${index}]`}
        type={shape === 'stepped' ? 'stepAfter' : 'linear'}
        zIndex={DefaultZIndexes.line - Number(muted ?? false)}
        stroke={shape === 'ticks' ? 'none' : colour}
        strokeOpacity={opacity}
        strokeWidth={dash || pointCount > MOST_THICK_POINTS ? 1.4 : 2}
        strokeDasharray={dash}
        strokeLinejoin="round"
        dot={(hasDots || shape === 'ticks') && dot}
      />
      {rings.map(({ step, value }, ring) => (
        <ReferenceDot
          key={ring}
          x={step}
          y={value}
          r={3.5}
          fill="var(--background)"
          stroke={colour}
          strokeOpacity={opacity}
          strokeWidth={1.5}
        />
      ))}
    </>
  );
}

export const Drawing = memo(function Drawing({ layout }: { layout: Layout }): ReactNode {
  const { unit, isRate, range, stepTicks, valueTicks, rows, series, marks, levels } = layout;
  const [low, high] = [valueTicks[0], valueTicks[valueTicks.length - 1]];
  const room = CLIP_ROOM * (high - low);
  const fillOpacity = bandOpacity(series.filter(({ hasBand }) => hasBand).length);
  return (
    // StepCursor takes the pointer and the keyboard, since it reaches every step and not only the rows.
    <ComposedChart
      responsive
      width="100%"
      height="100%"
      data={rows}
      margin={MARGIN}
      accessibilityLayer={false}
    >
      <CartesianGrid vertical={false} stroke="var(--line)" horizontalValues={valueTicks} />
      <XAxis
        {...AXIS_STYLE}
        dataKey="step"
        height={AXIS.height}
        domain={range}
        ticks={stepTicks}
        label={{ value: 'step', position: 'insideBottom', offset: 0 }}
      />
      <YAxis
        {...AXIS_STYLE}
        width={AXIS.width}
        axisLine={false}
        tickLine={false}
        domain={[low - room, high + room]}
        ticks={valueTicks}
        tickFormatter={(value: number) => formatTick(isRate ? 100 * value : value)}
        label={{ value: unit, angle: -90, position: 'insideLeft', textAnchor: 'middle' }}
      />
      {series.map(
        ({ hasBand, colour }, index) =>
          hasBand && (
            <Area
              {...SERIES_STYLE}
              key={index}
              dataKey={`bands[${index}]`}
              tooltipType="none"
              stroke="none"
              fill={colour}
              fillOpacity={fillOpacity}
            />
          ),
      )}
      <Marks marks={marks} />
      <Levels levels={levels} />
      {series
        .map((each, index) => <Series key={index} series={each} index={index} range={range} />)
        .reverse()}
      <Readout layout={layout} />
    </ComposedChart>
  );
});
