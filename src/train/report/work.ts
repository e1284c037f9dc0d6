// What an update costs, in forward passes of one response. For progress only.
import { sum } from '../../common/lists.ts';
import type { Example } from '../batch/examples.ts';
import { needsMeasuring } from '../measure.ts';
import type { RunParts } from '../recipe.ts';
import { costOfRules } from '../reliability.ts';

/** Through the head and the trunk. */
export const BACKWARD_PASSES = 4;

export function workOfUpdate(context: RunParts, examples: Example[]): number {
  const costOf = (example: Example): number => {
    const losses = context.recipe.losses.filter((loss) => loss.counts(example));
    const learning = 1 + sum(losses.map(({ passes = 0 }) => passes)) + BACKWARD_PASSES;
    return Number(needsMeasuring(context, example)) + (example.hasSignal ? learning : 0);
  };
  return sum(examples.map(costOf)) + costOfRules(context, examples);
}
