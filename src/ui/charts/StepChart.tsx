// The page's one line chart: series over the steps of a run.
import { type ReactNode, useMemo, useState } from 'react';
import { useStore } from 'zustand';
import { maximum } from '../../common/lists.ts';
import { Drawing } from './Drawing.tsx';
import { layOut } from './layout.ts';
import { ReadoutContext } from './Readout.tsx';
import type { ChartContent } from './series.ts';
import './step-chart.css';
import { StepCursor } from './StepCursor.tsx';
import type { ChartSync } from './sync.ts';
import { useInTurn } from './use-in-turn.ts';
import { stepsInView } from './zoom.ts';

interface Props {
  content: ChartContent;
  /** Charts that are given the same one share their cursor and their zoom. */
  sync: ChartSync;
  /** The last step that the cursor may go to, or -1 for none. By default, the data's last. */
  reach?: number;
}

/** It fills its parent, which must have a height. */
export function StepChart({ content, sync, reach }: Props): ReactNode {
  const zoom = useStore(sync.zoom);
  const [showsTooltip, setShowsTooltip] = useState(false);
  const layout = useInTurn(
    useMemo(() => layOut(content, stepsInView(zoom, content.lastStep)), [content, zoom]),
  );
  // Through a context, so that the cursor moves without the lines being drawn again.
  const readout = useMemo(() => ({ content, sync, showsTooltip }), [content, sync, showsTooltip]);
  const ends = content.series.map(({ points }) => points.at(-1)?.step ?? -1);
  return (
    <div className="step-chart">
      <div role="img" aria-label={`${content.title}, in ${content.unit}, by step`}>
        <ReadoutContext value={readout}>{layout && <Drawing layout={layout} />}</ReadoutContext>
      </div>
      {layout && (
        <StepCursor
          content={content}
          sync={sync}
          range={layout.range}
          reach={reach ?? maximum([-1, ...ends])}
          onReading={setShowsTooltip}
        />
      )}
    </div>
  );
}
