import type { ReactNode } from 'react';
import { useStore } from 'zustand';
import { Button } from '../controls/Button.tsx';
import './step-chart.css';
import { type ChartSync, cursorStep, setZoom } from './sync.ts';
import { panned, scaled, stepsInView, type Zoom } from './zoom.ts';

/** Says which steps a group of charts shows, with buttons that change them. */
export function ZoomBar({ sync, lastStep }: { sync: ChartSync; lastStep: number }): ReactNode {
  const zoom = useStore(sync.zoom);
  const [from, to] = stepsInView(zoom, lastStep);
  const half = Math.ceil((to - from) / 2);
  const by = (factor: number) => (): Zoom =>
    scaled(zoom, factor, cursorStep(sync.cursor.getState()), lastStep);
  const buttons: [text: string, name: string, next: () => Zoom][] = [
    ['‹', 'Earlier steps', () => panned(zoom, -half, lastStep)],
    ['›', 'Later steps', () => panned(zoom, half, lastStep)],
    ['−', 'Zoom out', by(2)],
    ['+', 'Zoom in', by(0.5)],
    ['All steps', 'All steps', () => null],
  ];
  return (
    <div className="zoom-bar caption" role="group" aria-label="Zoom">
      <span aria-live="polite">
        {to - from < lastStep ? `Steps ${from} to ${to}` : 'Drag a chart to zoom'}
      </span>
      {buttons.map(([text, name, next]) => (
        <Button
          key={name}
          variant="quiet"
          aria-label={name}
          title={name}
          // Not `disabled`, which would drop the focus of the button that was just pressed.
          aria-disabled={String(stepsInView(next(), lastStep)) === String([from, to])}
          onClick={() => setZoom(sync, next())}
        >
          {text}
        </Button>
      ))}
    </div>
  );
}
