import type { ReactNode } from 'react';
import { measuredBy, type Metric } from '../../experiments/curves.ts';
import { formatNumber, formatRate } from '../format.ts';
import { inspectedStep, type RunState, useRun } from '../state/run/store.ts';
import { useRunConfig } from '../state/run/use-run-config.ts';
import type { ChartSpec, Series } from './specs.ts';
import { Swatch } from './Swatch.tsx';

/** Held-out scores stand until the next evaluation; all else belongs to its own step. */
function valueInView(run: RunState, metric: Metric, evaluator?: string): number | null {
  const { metrics } = run.history;
  const at = (step: number): number | null | undefined =>
    metrics[step] && measuredBy(metrics[step], evaluator)?.[metric];
  let step = Math.min(inspectedStep(run) ?? Infinity, metrics.length - 1);
  while (step > 0 && at(step) === undefined) step--;
  return Number.isNaN(at(step)) ? null : (at(step) ?? null);
}

/** A line's key, with its value at the step in view. */
export function LegendEntry({ series, chart }: { series: Series; chart: ChartSpec }): ReactNode {
  const value = useRun((run) => valueInView(run, series.metric, chart.evaluator));
  const { evalSamples } = useRunConfig();
  const ofLine = chart.isRate ? formatRate : formatNumber;
  const format = series.shape === 'ticks' ? (flag: number) => (flag ? 'yes' : 'no') : ofLine;
  return (
    <li>
      <Swatch colour={`var(--${series.role})`} dash={series.dash} />
      {series.label.replace('@k', `@${evalSamples}`)}{' '}
      <data value={value ?? undefined}>{value === null ? '–' : format(value)}</data>
    </li>
  );
}
