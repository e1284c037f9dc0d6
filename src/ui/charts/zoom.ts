// The steps in view. A zoom of null is the whole run, which goes on growing with it.
export type StepRange = [from: number, to: number];
export type Zoom = StepRange | null;

const NARROWEST = 2;

/** Whole steps within the run, as many as asked for where they fit. */
function fitted(from: number, span: number, lastStep: number): Zoom {
  const width = Math.max(NARROWEST, Math.round(span));
  if (width >= lastStep) return null;
  const start = Math.min(Math.max(0, Math.round(from)), lastStep - width);
  return [start, start + width];
}

/** The zoom may date from a longer run. */
export function stepsInView(zoom: Zoom, lastStep: number): StepRange {
  return (zoom && fitted(zoom[0], zoom[1] - zoom[0], lastStep)) ?? [0, Math.max(1, lastStep)];
}

/** The ends come in either order. */
export function zoomedTo(one: number, other: number, lastStep: number): Zoom {
  return fitted(Math.min(one, other), Math.abs(one - other), lastStep);
}

/** `factor` times as many steps. `anchor` keeps its place, or the middle does if it is out of view. */
export function scaled(zoom: Zoom, factor: number, anchor: number | null, lastStep: number): Zoom {
  const [from, to] = stepsInView(zoom, lastStep);
  const still = anchor !== null && anchor >= from && anchor <= to ? anchor : (from + to) / 2;
  const span = Math.max(NARROWEST, Math.round(factor * (to - from)));
  return fitted(still - (span * (still - from)) / (to - from), span, lastStep);
}

export function panned(zoom: Zoom, steps: number, lastStep: number): Zoom {
  const [from, to] = stepsInView(zoom, lastStep);
  return fitted(from + steps, to - from, lastStep);
}

/** Panned just far enough to show `step`. */
export function showing(zoom: Zoom, step: number, lastStep: number): Zoom {
  const [from, to] = stepsInView(zoom, lastStep);
  return panned(zoom, Math.min(0, step - from) + Math.max(0, step - to), lastStep);
}
