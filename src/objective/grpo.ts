// GRPO's clipped surrogate at one token position, in float64.
import { bucket } from './buckets.ts';
import type { Logits } from './candidates.ts';
import { scale } from './scale.ts';
import type { GrpoSettings } from './settings.ts';

export interface SampledToken {
  token: number;
  advantage: number;
  /** When absent, the student is the policy that sampled. */
  rolloutLogProb?: number;
}

export interface GrpoPosition {
  /** NaN when the logits are not a distribution, and then so is the gradient. */
  loss: number;
  clipped: boolean;
  entropy: number;
  logProb: number;
}

/** p_now / p_rollout, kept finite. Equal log-probabilities give 1, even at -Infinity. */
export function probabilityRatio(logProb: number, rolloutLogProb: number): number {
  return logProb === rolloutLogProb ? 1 : Math.exp(Math.min(logProb - rolloutLogProb, 60));
}

/** Writes the gradient by the logits into `gradient`. */
export function grpoPosition(
  logits: Logits,
  { token, advantage, rolloutLogProb }: SampledToken,
  { temperature, clipLow, clipHigh, dualClip }: GrpoSettings,
  gradient: Logits,
): GrpoPosition {
  const { valid, logProbs, entropy, tailWeight } = bucket(logits, [token], temperature, gradient);
  const [logProb, logOthers] = logProbs;
  const ratio = probabilityRatio(logProb, rolloutLogProb ?? logProb);
  const bounded =
    advantage > 0
      ? Math.min(ratio, 1 + clipHigh)
      : Math.min(Math.max(ratio, 1 - clipLow), dualClip);
  const clipped = valid && advantage !== 0 && bounded !== ratio;

  // The loss falls by advantage * ratio for each nat that the token gains from all the others.
  const flow = clipped ? 0 : (advantage * ratio * Math.exp(logOthers)) / temperature;
  const perWeight = tailWeight > 0 ? flow / tailWeight : 0;
  scale(gradient, perWeight);
  gradient[token] = -flow;
  if (!valid) gradient.fill(NaN);
  return { loss: valid ? -advantage * bounded : NaN, clipped, entropy, logProb };
}
