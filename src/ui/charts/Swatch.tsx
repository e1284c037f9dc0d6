import type { ReactNode } from 'react';
import type { ChartSeries } from './series.ts';

/** A piece of a series' line, for its key. */
export function Swatch({ colour, dash }: Pick<ChartSeries, 'colour' | 'dash'>): ReactNode {
  return (
    <svg className="swatch" aria-hidden="true">
      <line x2="100%" y1="2" y2="2" stroke={colour} strokeWidth="2" strokeDasharray={dash} />
    </svg>
  );
}
