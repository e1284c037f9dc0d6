// What follows the cursor inside a chart: its line, a dot on each series, and the tooltip.
import { createContext, type ReactNode, use } from 'react';
import {
  DefaultZIndexes,
  Dot,
  Tooltip,
  usePlotArea,
  useXAxisScale,
  useYAxisScale,
  ZIndexLayer,
} from 'recharts';
import { useStore } from 'zustand';
import { mean } from '../../common/lists.ts';
import type { Layout } from './layout.ts';
import { readingsAt } from './readings.ts';
import type { ChartContent } from './series.ts';
import { Swatch } from './Swatch.tsx';
import { type ChartSync, createChartSync, cursorStep } from './sync.ts';

/** More would not fit the chart's height. */
const MOST_READINGS = 7;
const EDGE_GAP = 4;

interface Shown {
  content: ChartContent;
  sync: ChartSync;
  /** Only the chart that is being read has a tooltip; the rest of its group have the line. */
  showsTooltip: boolean;
}

export const ReadoutContext = createContext<Shown>({
  content: { title: '', unit: '', lastStep: 0, series: [] },
  sync: createChartSync(),
  showsTooltip: false,
});

interface ReadingsProps {
  content: ChartContent;
  step: number;
  upwards: boolean;
}

function Readings({ content, step, upwards }: ReadingsProps): ReactNode {
  const readings = readingsAt(content, step);
  const marks = content.marks?.filter((mark) => mark.step === step) ?? [];
  return (
    <div className={upwards ? 'chart-tooltip upwards' : 'chart-tooltip'}>
      <p>{[`Step ${step}`, ...marks.map(({ label }) => label)].join(' · ')}</p>
      {readings.slice(0, MOST_READINGS).map(({ series, point, text }, index) => (
        <p key={index}>
          <Swatch colour={series.colour} dash={series.dash} />
          <span>{series.label}</span>
          {point.step !== step && <small>at {point.step}</small>}
          <b>{text}</b>
        </p>
      ))}
      {readings.length > MOST_READINGS && <p>and {readings.length - MOST_READINGS} more</p>}
    </div>
  );
}

export function Readout({ layout: { range, rows } }: { layout: Layout }): ReactNode {
  const { content, sync, showsTooltip } = use(ReadoutContext);
  const step = useStore(sync.cursor, cursorStep);
  const [xOf, yOf, area] = [useXAxisScale(), useYAxisScale(), usePlotArea()];
  if (step === null || step < range[0] || step > range[1] || !xOf || !yOf || !area) return null;
  const dotted = readingsAt(content, step).filter(
    ({ series, point }) => !series.muted && series.shape !== 'ticks' && point.step >= range[0],
  );
  // The tooltip keeps to the half of the plot that the lines are not in.
  const atFoot = mean(dotted.map(({ point }) => yOf(point.value) ?? 0)) < area.y + area.height / 2;
  return (
    <>
      <ZIndexLayer zIndex={DefaultZIndexes.activeDot}>
        <path className="cursor-line" d={`M${xOf(step)} ${area.y}v${area.height}`} />
        {dotted.map(({ series, point }, index) => (
          <Dot key={index} cx={xOf(point.step)} cy={yOf(point.value)} r={3} fill={series.colour} />
        ))}
      </ZIndexLayer>
      {showsTooltip && (
        <Tooltip
          active
          defaultIndex={rows.findLastIndex((row) => row.step <= step)}
          position={{ y: atFoot ? area.y + area.height - EDGE_GAP : area.y + EDGE_GAP }}
          offset={14}
          cursor={false}
          filterNull={false}
          isAnimationActive={false}
          content={() => <Readings content={content} step={step} upwards={atFoot} />}
        />
      )}
    </>
  );
}
