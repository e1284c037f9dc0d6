// The tokens between the candidates. Each loop is a function of its own, which engines compile well.
// They check an array and their stack on every turn, so a turn takes four tokens.
import type { Logits } from './candidates.ts';
import { expNegativeSteps, STEPS_PER_NAT } from './exp-negative.ts';

interface Sums {
  origin: number;
  /** From logits to the steps of `expNegativeSteps`. */
  scale: number;
  total: number;
  /** Each weight times its depth in steps. */
  moment: number;
}

/** Node 20 compiles a longer loop before it has seen what follows, and then again at every call. */
const LONGEST_RUN = 2048;

function forEachRun(
  length: number,
  candidates: readonly number[],
  visit: (start: number, end: number) => void,
): void {
  for (let next = 0, start = 0; start < length;) {
    const stop = next < candidates.length ? candidates[next] : length;
    const end = Math.min(stop, start + LONGEST_RUN);
    if (end > start) visit(start, end);
    if (end === stop) next++;
    start = end === stop ? end + 1 : end;
  }
}

function raiseOrigin(sums: Sums, logits: Logits, start: number, end: number): void {
  let peak = sums.origin;
  let id = start;
  for (; id < end - 3; id += 4) {
    if (logits[id] > peak) peak = logits[id];
    if (logits[id + 1] > peak) peak = logits[id + 1];
    if (logits[id + 2] > peak) peak = logits[id + 2];
    if (logits[id + 3] > peak) peak = logits[id + 3];
  }
  for (; id < end; id++) if (logits[id] > peak) peak = logits[id];
  sums.origin = peak;
}

/** Adds in the same order as `addWeighed`, so that equal rows give a loss of exactly 0. */
function addPlain(sums: Sums, logits: Logits, start: number, end: number): void {
  const { origin, scale } = sums;
  let { total } = sums;
  let id = start;
  for (; id < end - 3; id += 4) {
    total += expNegativeSteps((origin - logits[id]) * scale);
    total += expNegativeSteps((origin - logits[id + 1]) * scale);
    total += expNegativeSteps((origin - logits[id + 2]) * scale);
    total += expNegativeSteps((origin - logits[id + 3]) * scale);
  }
  for (; id < end; id++) total += expNegativeSteps((origin - logits[id]) * scale);
  sums.total = total;
}

function addWeighed(sums: Sums, logits: Logits, start: number, end: number, weights: Logits): void {
  const { origin, scale } = sums;
  let { total, moment } = sums;
  for (let id = start; id < end; id++) {
    const depth = (origin - logits[id]) * scale;
    const weight = expNegativeSteps(depth);
    weights[id] = weight;
    total += weight;
    if (weight > 0) moment += weight * depth;
  }
  sums.total = total;
  sums.moment = moment;
}

/**
 * Summed directly: 1 minus the candidates' mass cancels to nothing once a model is confident.
 * The entropy within the tail means nothing without `weights`.
 */
export function summariseTail(
  logits: Logits,
  candidates: readonly number[],
  temperature: number,
  weights?: Logits,
): { peak: number; weight: number; entropy: number } {
  const sums = { origin: -Infinity, scale: STEPS_PER_NAT / temperature, total: 0, moment: 0 };
  forEachRun(logits.length, candidates, (start, end) => raiseOrigin(sums, logits, start, end));
  const peak = sums.origin;
  if (peak === -Infinity) sums.origin = 0;
  forEachRun(logits.length, candidates, (start, end) => {
    if (weights) addWeighed(sums, logits, start, end, weights);
    else addPlain(sums, logits, start, end);
  });
  const { total, moment } = sums;
  const entropy = total > 0 ? Math.log(total) + moment / STEPS_PER_NAT / total : 0;
  return { peak, weight: total, entropy };
}
