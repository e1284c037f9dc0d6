// GRPO's clipped surrogate, without a KL term and without dividing by the rewards' deviation.
import type { Backend, LossOutput } from '../../backend/backend.ts';
import { mean } from '../../common/lists.ts';
import type { RowRange } from '../../model/responses.ts';
import { isJudged } from '../../tasks/verdict.ts';
import { judged } from '../batch/examples.ts';
import { onBackend } from '../policy.ts';
import type { Loss, LossInput } from './loss.ts';

export const GRPO_CLIPS = { clipLow: 0.2, clipHigh: 0.28, dualClip: 3 };

/** Raises each token's probability by its example's advantage. */
export function policyGradient(
  backend: Backend,
  { batch, student, weight }: Pick<LossInput, 'batch' | 'student' | 'weight'>,
  temperature: number,
): (range: RowRange) => Promise<LossOutput> {
  const { vocabulary } = student.network;
  return (range) =>
    onBackend(backend, student, range, async (logitsOf) =>
      backend.grpo(
        { vocabulary, student: await logitsOf(student), ...batch.rows(range, weight) },
        { ...GRPO_CLIPS, temperature },
      ),
    );
}

export const grpo: Loss = {
  // The mean of differences is exactly 0 when all rewards are equal, whatever they are.
  annotate: (_, groups) =>
    groups.map((rollouts) =>
      rollouts.map(({ verdict }) => {
        const leads = judged(rollouts).map((other) => verdict.reward - other.verdict.reward);
        return { advantage: isJudged(verdict) ? mean(leads) : 0 };
      }),
    ),
  counts: ({ verdict }) => isJudged(verdict),
  isFlat: ({ advantage }) => advantage === 0,
  on: ({ model, config }, input) =>
    policyGradient(model.objectiveBackend, input, config.temperature),
};
