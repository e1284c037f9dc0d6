// The Train screen's charts of its run.
import { type ReactNode, useMemo } from 'react';
import { pointsOf } from '../../experiments/curves.ts';
import { changesIn } from '../state/run/history.ts';
import { useRun } from '../state/run/store.ts';
import { usePacedRun } from '../state/run/use-paced-run.ts';
import { useRunConfig } from '../state/run/use-run-config.ts';
import { useSettings } from '../state/settings.ts';
import './charts.css';
import { LegendEntry } from './LegendEntry.tsx';
import type { ChartContent } from './series.ts';
import type { ChartSpec } from './specs.ts';
import { StepChart } from './StepChart.tsx';
import { createChartSync, setZoom } from './sync.ts';
import { ZoomBar } from './ZoomBar.tsx';

/** The cursor is the run's, so the rollouts follow it. */
const sync = createChartSync(useRun);
useRun.subscribe(({ history }, before) => {
  if (history !== before.history && history.metrics.length === 0) setZoom(sync, null);
});

function LiveChart({ spec }: { spec: ChartSpec }): ReactNode {
  const paced = usePacedRun();
  const reach = useRun(({ history }) => history.metrics.length - 1);
  const { evalSamples } = useRunConfig();
  const content = useMemo((): ChartContent | null => {
    if (!paced) return null;
    const { metrics } = paced.history;
    return {
      ...spec,
      lastStep: Math.max(paced.steps, metrics.length - 1),
      series: spec.series.map(({ metric, label, role, dash }) => ({
        label: label.replace('@k', `@${evalSamples}`),
        points: pointsOf(metrics, metric),
        colour: `var(--${role})`,
        dash,
      })),
      marks: changesIn(metrics),
    };
  }, [spec, paced, evalSamples]);
  return content && <StepChart content={content} sync={sync} reach={reach} />;
}

function RunZoomBar(): ReactNode {
  const steps = useSettings(({ config }) => config.steps);
  const lastStep = useRun(({ history }) => Math.max(steps, history.metrics.length - 1));
  return <ZoomBar sync={sync} lastStep={lastStep} />;
}

export function ChartRow({ id, specs }: { id: string; specs: ChartSpec[] }): ReactNode {
  return (
    <div id={id} className="chart-row">
      <RunZoomBar />
      {specs.map((spec) => (
        <figure key={spec.title} className="chart" aria-label={spec.title}>
          <h3>{spec.title}</h3>
          <ul className="chart-legend caption">
            {spec.series.map((series) => (
              <LegendEntry key={series.metric} series={series} isRate={spec.isRate} />
            ))}
          </ul>
          <div className="chart-plot">
            <LiveChart spec={spec} />
          </div>
          <figcaption className="caption">{spec.caption}</figcaption>
        </figure>
      ))}
    </div>
  );
}
