import type { Logits } from './candidates.ts';
import { divided, kullbackLeibler, logSumExp, normalised } from './log-space.ts';
import { summariseTail } from './tail.ts';
import { type Vector, Workspace } from './workspace.ts';

/** The softmax of one row of logits, with all tokens but the candidates pooled into a tail. */
export interface Buckets {
  /** False when a logit is NaN or +Infinity, or every logit is -Infinity. */
  valid: boolean;
  /** A log-probability for each candidate, then the tail's. */
  logProbs: Float64Array;
  /** The log-probability of any token. */
  logProbOf: (token: number) => number;
  /** Over the whole vocabulary, in nats. NaN unless the tail's weights were asked for. */
  entropy: number;
  /** The sum of the tail's weights, which are its probabilities relative to its largest. */
  tailWeight: number;
}

/** Copies the candidates' logits, and gives the largest, or NaN if any is. */
function gather(logits: Logits, candidates: readonly number[], into: Float64Array): number {
  let peak = -Infinity;
  for (let i = 0; i < candidates.length; i++) {
    const logit = (into[i] = logits[candidates[i]]);
    if (!(logit <= peak)) peak = Math.max(peak, logit);
  }
  return peak;
}

function temper(
  logits: Logits,
  peak: number,
  temperature: number,
  logTotal: number,
  into: Float64Array,
): Float64Array {
  for (let i = 0; i < into.length; i++) into[i] = (logits[i] - peak) / temperature - logTotal;
  return into;
}

/** Candidates are in ascending order. `tailWeights` receives each tail token's weight, by id. */
export function bucket(
  logits: Logits,
  candidates: readonly number[],
  temperature: number,
  tailWeights?: Logits,
  space = new Workspace(),
): Buckets {
  const tail = summariseTail(logits, candidates, temperature, tailWeights);
  const last = candidates.length;
  const logs = space.vector(last + 1);
  const peak = Math.max(gather(logits, candidates, logs), (logs[last] = tail.peak));
  temper(logs, peak, temperature, 0, logs);
  logs[last] += Math.log(tail.weight);
  const logTotal = logSumExp(logs, space);
  temper(logs, 0, 1, logTotal, logs);
  return {
    valid: Number.isFinite(logTotal),
    logProbs: logs,
    logProbOf: (token) => (logits[token] - peak) / temperature - logTotal,
    entropy: tailWeights
      ? Math.exp(logs[last]) * tail.entropy - kullbackLeibler(logs, null, space)
      : NaN,
    tailWeight: tail.weight,
  };
}

/** A bucket for every token, and none for a tail. The entropy needs `weights`, and overwrites them. */
export function softmax(
  logits: Logits,
  temperature: number,
  weights: Logits | undefined,
  space: Workspace,
): Buckets {
  const { peak, weight, entropy } = summariseTail(logits, [], temperature, weights);
  const logTotal = Math.log(weight);
  const valid = Number.isFinite(logTotal);
  const logProbs = temper(logits, peak, temperature, logTotal, space.vector(logits.length));
  return {
    valid,
    logProbs,
    logProbOf: (token) => (logits[token] - peak) / temperature - logTotal,
    entropy: valid && weights ? entropy : NaN,
    tailWeight: 0,
  };
}

/** Written as a step, which is exact where the two agree. */
function stepToward(from: Vector, to: Vector, share: number, into: Float64Array): Float64Array {
  for (let i = 0; i < into.length; i++) {
    const log = from[i];
    const goal = to[i];
    const isRuledOut = log === -Infinity || goal === -Infinity;
    into[i] = isRuledOut ? Math.min(log, goal) : log + share * (goal - log);
  }
  return into;
}

/**
 * log p = alpha log teacher + (1 - alpha) log reference - log Z. A bucket that a model with a
 * non-zero exponent rules out stays ruled out, also when alpha is above 1.
 */
export function selfReferencedTarget(
  teacher: Vector,
  reference: Vector,
  alpha: number,
  space = new Workspace(),
): Float64Array {
  if (alpha === 0) return normalised(reference, space);
  if (alpha === 1) return normalised(teacher, space);
  const blend = stepToward(teacher, reference, 1 - alpha, space.vector(teacher.length));
  return divided(blend, logSumExp(blend, space), blend);
}
