// Distributions over three tokens as points of a triangle, in the figure's units.
import { normalised } from '../../../../objective/log-space.ts';

export type Point = [x: number, y: number];

export const SIZE = { width: 320, height: 250 };
export const CORNERS: Point[] = [
  [160, 18],
  [33, 238],
  [287, 238],
];

export function pointOf(probabilities: number[]): Point {
  const along = (axis: number): number =>
    CORNERS.reduce((sum, corner, token) => sum + corner[axis] * probabilities[token], 0);
  return [along(0), along(1)];
}

export function pointOfLogits(logits: ArrayLike<number>): Point {
  return pointOf([...normalised(Array.from(logits))].map(Math.exp));
}

/** The inverse of `pointOf`. Outside the triangle, some are negative. */
export function probabilitiesAt([x, y]: Point): number[] {
  const [[, top], [left, foot], [right]] = CORNERS;
  const first = (foot - y) / (foot - top);
  const third = (x - left) / (right - left) - first / 2;
  return [first, 1 - first - third, third];
}

export function pathThrough(points: Point[]): string {
  return `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join('L')}`;
}
