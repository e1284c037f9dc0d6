import { type ReactNode, useMemo, useState } from 'react';
import { useStore } from 'zustand';
import { dashOf, type Plot } from '../../../../runs/figures/plot.ts';
import { PAPER } from '../../../../runs/figures/svg.ts';
import { type ChartContent, pointInForce } from '../../../charts/series.ts';
import { StepChart } from '../../../charts/StepChart.tsx';
import { Swatch } from '../../../charts/Swatch.tsx';
import { type ChartSync, createChartSync, cursorStep } from '../../../charts/sync.ts';
import { ZoomBar } from '../../../charts/ZoomBar.tsx';
import { Button } from '../../../controls/Button.tsx';
import { formatNumber, formatRate } from '../../../format.ts';
import './figure.css';

/** The colours are those of exported figures, which figure.css adapts to the theme. */
function contentOf({ curves, ...plot }: Plot, singled: string | null): ChartContent {
  const isAnySingled = curves.some(({ label }) => label === singled);
  return {
    ...plot,
    series: curves.map(({ label, style, points, chance, marks, faint }) => ({
      label,
      points,
      chance,
      colour: `var(--series-${style % PAPER.series.length})`,
      dash: dashOf(style),
      muted: isAnySingled ? label !== singled : faint,
      rings: marks,
    })),
  };
}

interface LegendProps {
  charts: ChartContent[];
  sync: ChartSync;
  singled: string | null;
  onSingle: (label: string | null) => void;
}

function Legend({ charts, sync, singled, onSingle }: LegendProps): ReactNode {
  const [{ series, lastStep }] = charts;
  const step = Math.min(useStore(sync.cursor, cursorStep) ?? lastStep, lastStep);
  const isPinned = useStore(sync.cursor, ({ pinnedStep }) => pinnedStep !== null);
  return (
    <>
      <div className="curves-step caption">
        <span>
          Latest values by step <b>{step}</b>
          {isPinned && (
            <Button variant="quiet" onClick={() => sync.cursor.setState({ pinnedStep: null })}>
              To the end
            </Button>
          )}
        </span>
        <ZoomBar sync={sync} lastStep={lastStep} />
      </div>
      <ul className="curves-legend" aria-label="Legend">
        {series.map(({ label, colour, dash }, line) => (
          <li key={label}>
            <button
              type="button"
              title="Single out this line"
              aria-pressed={label === singled}
              onClick={() => onSingle(label === singled ? null : label)}
            >
              <Swatch colour={colour} dash={dash} />
              <span>{label}</span>
              {charts.map((chart, index) => {
                const value = pointInForce(chart.series[line].points, step)?.value;
                const format = chart.isRate ? formatRate : formatNumber;
                return (
                  <data key={index} value={value}>
                    {value === undefined ? '–' : format(value)}
                  </data>
                );
              })}
            </button>
          </li>
        ))}
      </ul>
    </>
  );
}

interface Props {
  /** They share their curves' labels, which are distinct. */
  plots: Plot[];
  /** In place of the plots' titles. */
  headings?: ReactNode[];
  caption: string;
}

/** Plots side by side, over a legend that reads off their values and can single out a line. */
export function Figure({ plots, headings, caption }: Props): ReactNode {
  const [sync] = useState(() => createChartSync());
  const [singled, setSingled] = useState<string | null>(null);
  const charts = useMemo(() => plots.map((plot) => contentOf(plot, singled)), [plots, singled]);
  return (
    <figure className="curves">
      <div className="curves-plots">
        {charts.map((content, index) => (
          <div key={index}>
            {headings?.[index] ?? <strong>{content.title}</strong>}
            <div className="plot">
              <StepChart content={content} sync={sync} />
            </div>
          </div>
        ))}
      </div>
      <Legend charts={charts} sync={sync} singled={singled} onSingle={setSingled} />
      <figcaption className="caption">{caption}</figcaption>
    </figure>
  );
}
