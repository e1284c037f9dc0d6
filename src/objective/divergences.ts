// The five divergences between a student q and a target p, both given as log-probabilities.
import { divided, growths, kullbackLeibler, logSumExp, total } from './log-space.ts';
import type { Divergence } from './settings.ts';
import { type Vector, Workspace } from './workspace.ts';

export interface Projection {
  loss: number;
  /** By the student's logit of each bucket. Meaningless when the loss is infinite. */
  gradient: Float64Array;
  /**
   * The log of the distribution that the student is compared with. Forward: w ∝ p^rho q^(1 - rho),
   * and the gradient is q - w. Reverse: w ∝ q^rho p^(1 - rho). JSD: the mixture (p + q) / 2.
   */
  tilted: Vector;
}

/** Both KL divergences are Rényi's at order 1. */
export function renyiOrder(divergence: Divergence, rho: number): number {
  return divergence.startsWith('renyi') ? rho : 1;
}

export function project(
  q: Vector,
  p: Vector,
  divergence: Divergence,
  rho: number,
  space = new Workspace(),
): Projection {
  if (divergence === 'jsd') return jensenShannon(q, p, space);
  const order = renyiOrder(divergence, rho);
  return divergence.endsWith('forward') ? forward(q, p, order, space) : reverse(q, p, order, space);
}

/** factor * (log(a / b) - offset) of each bucket, and 0 where `a` has no mass. */
function gapsOf(
  a: Vector,
  b: Vector,
  offset: number,
  factor: number,
  space: Workspace,
): Float64Array {
  const gaps = space.vector(a.length);
  for (let i = 0; i < gaps.length; i++) {
    gaps[i] = a[i] === -Infinity ? 0 : factor * (a[i] - b[i] - offset);
  }
  return gaps;
}

function add(values: Float64Array, others: Vector, factor: number): Float64Array {
  for (let i = 0; i < values.length; i++) values[i] += factor * others[i];
  return values;
}

function multiply(values: Float64Array, others: Float64Array, factor: number): Float64Array {
  for (let i = 0; i < values.length; i++) values[i] = values[i] * others[i] * factor;
  return values;
}

/** D_rho(a || b) = log(sum a^rho b^(1 - rho)) / (rho - 1), and that sum's terms, normalised. */
function renyi(a: Vector, b: Vector, rho: number, space: Workspace): Omit<Projection, 'gradient'> {
  if (rho === 1) return { loss: kullbackLeibler(a, b, space), tilted: a };
  const gaps = gapsOf(a, b, 0, rho - 1, space);
  // Beside rho = 1 the sum is beside 1, so add up its excess over 1 instead.
  const excess = total(growths(a, gaps, 1, space));
  const terms = add(gaps, a, 1);
  if (terms.includes(Infinity)) return { loss: Infinity, tilted: a };
  const logSum = Math.abs(excess) < 0.5 ? Math.log1p(excess) : logSumExp(terms, space);
  if (logSum === -Infinity) return { loss: Infinity, tilted: a };
  return { loss: logSum / (rho - 1), tilted: divided(terms, logSum, terms) };
}

function forward(q: Vector, p: Vector, rho: number, space: Workspace): Projection {
  const { loss, tilted } = renyi(p, q, rho, space);
  const student = space.exp(q, 0, space.vector(q.length));
  return { loss, tilted, gradient: add(student, space.exp(tilted), -1) };
}

/** The gradient is rho / (rho - 1) * (w - q), which tends to q (log(q / p) - loss). */
function reverse(q: Vector, p: Vector, rho: number, space: Workspace): Projection {
  const { loss, tilted } = renyi(q, p, rho, space);
  const gradient =
    rho === 1
      ? multiply(gapsOf(q, p, loss, 1, space), space.exp(q), 1)
      : growths(q, gapsOf(q, p, loss, rho - 1, space), rho / (rho - 1), space);
  return { loss, tilted, gradient };
}

function mixtureOf(q: Vector, p: Vector, space: Workspace): Float64Array {
  const mixture = space.vector(q.length);
  for (let i = 0; i < mixture.length; i++) {
    const larger = Math.max(q[i], p[i]);
    mixture[i] =
      larger === -Infinity ? larger : larger + Math.log1p(Math.expm1(-Math.abs(q[i] - p[i])) / 2);
  }
  return mixture;
}

function jensenShannon(q: Vector, p: Vector, space: Workspace): Projection {
  const mixture = mixtureOf(q, p, space);
  const fromStudent = kullbackLeibler(q, mixture, space);
  return {
    loss: (fromStudent + kullbackLeibler(p, mixture, space)) / 2,
    tilted: mixture,
    gradient: multiply(gapsOf(q, mixture, fromStudent, 1, space), space.exp(q), 1 / 2),
  };
}
