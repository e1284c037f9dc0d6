import type { Logits } from './candidates.ts';

/** In place. Engines check the array and their stack on every turn, so a turn takes four values. */
export function scale(values: Logits, factor: number): void {
  if (factor === 1) return;
  let i = 0;
  for (; i < values.length - 3; i += 4) {
    values[i] *= factor;
    values[i + 1] *= factor;
    values[i + 2] *= factor;
    values[i + 3] *= factor;
  }
  for (; i < values.length; i++) values[i] *= factor;
}
