// Lies over a chart and takes the mouse, touch and the keyboard, which move the cursor and the zoom.
import { type KeyboardEvent, type PointerEvent, type ReactNode, useState } from 'react';
import { useStore } from 'zustand';
import { PLOT_AREA } from './geometry.ts';
import { readingsAt } from './readings.ts';
import type { ChartContent } from './series.ts';
import { type ChartSync, cursorStep, setZoom } from './sync.ts';
import { scaled, showing, type StepRange, zoomedTo } from './zoom.ts';

/** A shorter drag is an unsteady click. */
const LEAST_DRAG_PIXELS = 12;
const ZOOM_KEYS: Record<string, number | undefined> = { '+': 0.5, '=': 0.5, '-': 2 };

/** Both are shares of the plot's width. */
interface Drag {
  start: number;
  /** Null until the pointer has gone far enough. */
  end: number | null;
}

interface Props {
  content: ChartContent;
  sync: ChartSync;
  /** The steps that are drawn. */
  range: StepRange;
  reach: number;
  onReading: (isReading: boolean) => void;
}

function shareUnder({ clientX, currentTarget }: PointerEvent): number {
  const { left, width } = currentTarget.getBoundingClientRect();
  return Math.min(1, Math.max(0, (clientX - left) / width));
}

export function StepCursor({ content, sync, range, reach, onReading }: Props): ReactNode {
  const [drag, setDrag] = useState<Drag | null>(null);
  const step = useStore(sync.cursor, cursorStep) ?? Math.max(0, reach);
  const { lastStep } = content;
  const [from, to] = range;
  const stepAt = (share: number): number => Math.round(from + share * (to - from));
  const reached = (wanted: number): number | null =>
    reach < 0 ? null : Math.max(0, Math.min(wanted, reach));

  function press(event: PointerEvent): void {
    if (event.button !== 0) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    setDrag({ start: shareUnder(event), end: null });
  }

  function move(event: PointerEvent): void {
    const share = shareUnder(event);
    sync.cursor.setState({ hoveredStep: reached(stepAt(share)) });
    onReading(true);
    if (!drag) return;
    const pixels = Math.abs(share - drag.start) * event.currentTarget.clientWidth;
    setDrag({ ...drag, end: pixels < LEAST_DRAG_PIXELS ? null : share });
  }

  function release(): void {
    if (!drag) return;
    if (drag.end === null) sync.cursor.setState({ pinnedStep: reached(stepAt(drag.start)) });
    else setZoom(sync, zoomedTo(stepAt(drag.start), stepAt(drag.end), lastStep));
    onReading(drag.end === null);
    setDrag(null);
  }

  function leave({ pointerType }: PointerEvent): void {
    sync.cursor.setState({ hoveredStep: null });
    // A finger leaves as it lifts, and its tooltip stays until the focus goes.
    if (pointerType !== 'touch') onReading(false);
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const zoom = sync.zoom.getState();
    const page = Math.ceil((to - from) / 10);
    const targets: Record<string, number | undefined> = {
      ArrowLeft: step - 1,
      ArrowDown: step - 1,
      ArrowRight: step + 1,
      ArrowUp: step + 1,
      PageDown: step - page,
      PageUp: step + page,
      Home: 0,
      End: reach,
    };
    const [target, factor] = [targets[event.key], ZOOM_KEYS[event.key]];
    if (target !== undefined) {
      const pinnedStep = reached(target);
      sync.cursor.setState({ hoveredStep: null, pinnedStep });
      if (pinnedStep !== null) setZoom(sync, showing(zoom, pinnedStep, lastStep));
      onReading(true);
    } else if (factor !== undefined) setZoom(sync, scaled(zoom, factor, step, lastStep));
    else if (event.key === 'Escape') {
      sync.cursor.setState({ hoveredStep: null, pinnedStep: null });
      setZoom(sync, null);
      setDrag(null);
    } else return;
    event.preventDefault();
  }

  const said = readingsAt(content, step).map(({ series, text }) => `${series.label} ${text}`);
  return (
    <div
      className="step-cursor"
      style={PLOT_AREA}
      role="slider"
      tabIndex={0}
      aria-label="Chart cursor"
      aria-description="Plus and minus zoom, and Escape shows all steps."
      aria-valuemin={0}
      aria-valuemax={Math.max(0, reach)}
      aria-valuenow={step}
      aria-valuetext={[`step ${step}`, ...said].join(', ')}
      onPointerDown={press}
      onPointerMove={move}
      onPointerUp={release}
      onPointerCancel={() => setDrag(null)}
      onPointerLeave={leave}
      onKeyDown={onKeyDown}
      onBlur={() => onReading(false)}
    >
      {drag?.end != null && (
        <i
          style={{
            left: `${100 * Math.min(drag.start, drag.end)}%`,
            width: `${100 * Math.abs(drag.start - drag.end)}%`,
          }}
        />
      )}
    </div>
  );
}
