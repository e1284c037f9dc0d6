import { type ReactNode, useState } from 'react';
import { maximum } from '../../../../common/lists.ts';
import { meanCurve } from '../../../../experiments/curves.ts';
import { firstOwnSteps } from '../../../../runs/branch.ts';
import { marksOf } from '../../../../runs/course.ts';
import { drawFigure } from '../../../../runs/figures/figure.ts';
import type { Plot } from '../../../../runs/figures/plot.ts';
import type { RunRecord } from '../../../../runs/record.ts';
import { latestConfig } from '../../../../runs/settings-log.ts';
import { Exports } from '../exports/Exports.tsx';
import { Figure } from '../figure/Figure.tsx';
import { groupBySeed, labelGroups } from './labels.ts';
import { METRIC_AXES, type ShownMetric } from './metric-axes.ts';

const MOST_CURVES = 24;

function plotsOf(groups: RunRecord[][], metrics: ShownMetric[]): Plot[] {
  const records = groups.flat();
  const labels = labelGroups(groups);
  const samples = new Set(records.map(({ firstConfig }) => firstConfig.evalSamples));
  // A branch is drawn from where it leaves a line that is drawn already.
  const firstSteps = firstOwnSteps(groups.map(([first]) => first));
  return metrics.map((metric) => ({
    ...METRIC_AXES[metric],
    title: METRIC_AXES[metric].title.replace(
      '@k',
      `@${samples.size === 1 ? [...samples][0] : 'k'}`,
    ),
    lastStep: maximum(records.map((record) => latestConfig(record).steps)),
    curves: groups.map((group, style) => ({
      label: labels[style],
      style,
      points: meanCurve(
        group.map((record) => record.metrics),
        metric,
      ).filter(({ step }) => step >= firstSteps[style]),
      marks: marksOf(group[0])
        .map(({ step }) => step)
        .filter((step) => step >= firstSteps[style]),
    })),
  }));
}

function captionOf(groups: RunRecord[][], leftOut: number, { curves }: Plot): string {
  const names = (of: (record: RunRecord) => string): string =>
    [...new Set(groups.flat().map(of))].join(', ');
  return [
    `${names(({ model }) => model.name)} on ${names(({ firstConfig: { data, task } }) => data || task)}.`,
    groups.some(({ length }) => length > 1) && 'Bands are 95% t-intervals over seeds.',
    curves.some(({ marks }) => marks?.length) &&
      'A ring marks a fork, or a change of alpha or rho.',
    leftOut > 0 && `${leftOut} more are not drawn.`,
  ]
    .filter(Boolean)
    .join(' ');
}

interface Props {
  /** Begins the names of exported files. */
  name: string;
  /** At least one. */
  records: RunRecord[];
  averagesSeeds?: boolean;
}

/** Runs drawn over each other, on two metrics of the user's choice. */
export function Overlay({ name, records, averagesSeeds }: Props): ReactNode {
  const [metrics, setMetrics] = useState<ShownMetric[]>(['avgAtK', 'entropy']);
  const all = averagesSeeds ? groupBySeed(records) : records.map((record) => [record]);
  const groups = all.slice(0, MOST_CURVES);
  const plots = plotsOf(groups, metrics);
  const caption = captionOf(groups, all.length - groups.length, plots[0]);
  const headings = metrics.map((metric, index) => (
    <select
      key={index}
      aria-label={`Metric of the ${index === 0 ? 'first' : 'second'} chart`}
      value={metric}
      onChange={(event) => setMetrics(metrics.with(index, event.target.value as ShownMetric))}
    >
      {Object.entries(METRIC_AXES).map(([value, { title }]) => (
        <option key={value} value={value}>
          {value === metric ? plots[index].title : title}
        </option>
      ))}
    </select>
  ));
  return (
    <>
      <Figure plots={plots} headings={headings} caption={caption} />
      <Exports name={name} records={records} drawing={() => drawFigure(plots, caption)} />
    </>
  );
}
