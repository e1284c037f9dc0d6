// Recharts takes tens of milliseconds a chart, and a zoom or a step changes many charts at once.
// They take turns, one a task, so that no task is long and the trainer keeps most of the processor.
import { useEffect, useRef, useState } from 'react';
import type { Layout } from './layout.ts';

const TURN_MS = 20;
/** How long a chart rests before it draws new data. A zoom does not wait for it. */
const REST_MS = { chart: 300, series: 100 };

let nextTurnAt = 0;

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** The latest layout, a little late, and the same object while it looks the same. Null at first. */
export function useInTurn(wanted: Layout): Layout | null {
  const [drawn, setDrawn] = useState<Layout | null>(null);
  const restsUntil = useRef(0);
  useEffect(() => {
    if (wanted === drawn || isSame(wanted, drawn)) return;
    const isZoom = !isSame(wanted.range, drawn?.range);
    const wait = (): number =>
      Math.max(nextTurnAt, isZoom ? 0 : restsUntil.current) - performance.now();
    const draw = (): void => {
      if (wait() > 0) {
        timer = window.setTimeout(draw, wait());
        return;
      }
      const now = performance.now();
      nextTurnAt = now + TURN_MS;
      restsUntil.current = now + REST_MS.chart + REST_MS.series * wanted.series.length;
      setDrawn(wanted);
    };
    let timer = window.setTimeout(draw, wait());
    return () => clearTimeout(timer);
  }, [wanted, drawn]);
  return drawn;
}
