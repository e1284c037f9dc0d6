// Arithmetic on log-probabilities, in which -Infinity is probability 0. Each loop ends a function
// of its own: Node 20 compiles a long loop as it runs, and starts over at every call if more follows.
import { type Vector, Workspace } from './workspace.ts';

function largest(logs: Vector): number {
  let peak = -Infinity;
  for (let i = 0; i < logs.length; i++) if (logs[i] > peak) peak = logs[i];
  return peak;
}

export function total(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

export function logSumExp(logs: Vector, space = new Workspace()): number {
  const peak = largest(logs);
  const origin = peak === -Infinity ? 0 : peak;
  return origin + Math.log(total(space.exp(logs, origin)));
}

/** Divided by exp(`logTotal`). `into` may be `logs`. */
export function divided(logs: Vector, logTotal: number, into: Float64Array): Float64Array {
  for (let i = 0; i < into.length; i++) {
    const log = logs[i];
    into[i] = log === -Infinity ? log : log - logTotal;
  }
  return into;
}

/** Rescaled to sum to 1. With no mass at all, it stays without. */
export function normalised(logs: Vector, space = new Workspace()): Float64Array {
  return divided(logs, logSumExp(logs, space), space.vector(logs.length));
}

/** Without `others`, it is from a weight of 1 everywhere, which gives the negated entropy. */
export function kullbackLeibler(logs: Vector, others: Vector | null, space: Workspace): number {
  const probabilities = space.exp(logs);
  let sum = 0;
  for (let i = 0; i < logs.length; i++) {
    const log = logs[i];
    if (log === -Infinity) continue;
    const ratio = others ? log - others[i] : log;
    // An infinite ratio counts even where its probability underflows.
    sum += Number.isFinite(ratio) ? probabilities[i] * ratio : ratio;
  }
  return sum;
}

// The signs of gaps are as good as random, so these loops do not branch on them.

function largerEnds(logs: Vector, gaps: Float64Array, into: Float64Array): Float64Array {
  for (let i = 0; i < into.length; i++) {
    const gap = gaps[i];
    into[i] = logs[i] + (gap === -Infinity ? 0 : (gap + Math.abs(gap)) / 2);
  }
  return into;
}

/** `factor` times exp(log + gap) - exp(log) of each, without cancelling when the gap is small. */
export function growths(
  logs: Vector,
  gaps: Float64Array,
  factor: number,
  space: Workspace,
): Float64Array {
  const result = largerEnds(logs, gaps, space.vector(logs.length));
  space.exp(result, 0, result);
  for (let i = 0; i < result.length; i++) {
    const sign = 1 - 2 * Number(gaps[i] > 0);
    const growth = sign * result[i] * Math.expm1(sign * gaps[i]);
    result[i] = logs[i] === -Infinity ? 0 : factor * growth;
  }
  return result;
}
