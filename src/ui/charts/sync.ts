// What a group of charts shares. It is kept outside recharts, whose own `syncId` follows only a
// pointer, and only to the points that are drawn: here other controls move the cursor too.
import { createStore, type StoreApi } from 'zustand';
import type { Zoom } from './zoom.ts';

export interface Cursor {
  hoveredStep: number | null;
  /** Chosen by a click or by the keyboard. */
  pinnedStep: number | null;
}

export interface ChartSync {
  /** It may be part of a larger store. */
  cursor: Pick<StoreApi<Cursor>, 'getState' | 'getInitialState' | 'subscribe'> & {
    setState: (change: Partial<Cursor>) => void;
  };
  zoom: StoreApi<Zoom>;
}

export function createChartSync(
  cursor: ChartSync['cursor'] = createStore<Cursor>(() => ({
    hoveredStep: null,
    pinnedStep: null,
  })),
): ChartSync {
  return { cursor, zoom: createStore<Zoom>(() => null) };
}

export function setZoom({ zoom }: ChartSync, next: Zoom): void {
  zoom.setState(next, true);
}

export const cursorStep = ({ hoveredStep, pinnedStep }: Cursor): number | null =>
  hoveredStep ?? pinnedStep;
