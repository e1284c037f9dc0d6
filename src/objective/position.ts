// The distillation objective at one token position, in float64.
import type { Logits } from './candidates.ts';
import { type Distributions, onEveryToken, onTopK, type PositionLogits } from './distributions.ts';
import { project, type Projection } from './divergences.ts';
import { kullbackLeibler } from './log-space.ts';
import { scale } from './scale.ts';
import type { ObjectiveSettings } from './settings.ts';
import { type Vector, Workspace } from './workspace.ts';

export type { PositionLogits };

export interface Position extends Distributions {
  /** See `Projection`. */
  tilted: Vector;
  /** Before the token clip. */
  divergence: number;
  /** NaN when a row of logits is not a distribution, and then so is the gradient. */
  loss: number;
  clipped: boolean;
  /** By the student's logits, summed within each bucket. */
  bucketGradient: Float64Array;
  /** By each of the student's logits. */
  gradient: Logits;
  /** The student's, over the whole vocabulary. */
  entropy: number;
  klToReference: number;
  studentLogProbOf: (token: number) => number;
  teacherLogProbOf: (token: number) => number;
}

function divide(slopes: Float64Array, temperature: number): Float64Array {
  for (let i = 0; i < slopes.length; i++) slopes[i] /= temperature;
  return slopes;
}

/** `gradient` holds the tail's weights, so each tail token takes its share of the bucket's slope. */
function spread(
  slopes: Float64Array,
  { candidates, hasTail }: Distributions,
  tailWeight: number,
  gradient: Logits,
): void {
  if (candidates.length === gradient.length) return gradient.set(slopes);
  scale(gradient, hasTail && tailWeight > 0 ? slopes[candidates.length] / tailWeight : 0);
  for (let i = 0; i < candidates.length; i++) gradient[candidates[i]] = slopes[i];
}

/**
 * An infinite divergence gives no gradient, since no finite step would change it. A target with no
 * mass on any bucket has nothing to teach: its loss is 0.
 *
 * The result's distributions lie in `space`, and last until that is given to another position.
 */
export function distillPosition(
  logits: PositionLogits,
  settings: ObjectiveSettings,
  gradient: Logits = new Float64Array(logits.student.length),
  space = new Workspace(),
  divergence = ({ student, target }: Distributions): Projection =>
    project(student, target, settings.divergence, settings.rho, space),
): Position {
  const isWhole = settings.topK === null;
  space.begin({ usesTables: isWhole });
  const [compared, rows] = (isWhole ? onEveryToken : onTopK)(logits, settings, gradient, space);
  const { student: q, target: p } = compared;
  const valid = rows.student.valid && rows.teacher.valid && rows.reference.valid;

  const projection: Projection =
    valid && p.some(Number.isFinite)
      ? divergence(compared)
      : { loss: 0, gradient: space.vector(q.length).fill(0), tilted: q };
  const tokenClip = settings.tokenClip ?? Infinity;
  const clipped = valid && projection.loss > tokenClip;
  const silent = clipped || projection.loss === Infinity;
  const bucketGradient = silent
    ? projection.gradient.fill(0)
    : divide(projection.gradient, settings.temperature);
  spread(bucketGradient, compared, rows.student.tailWeight, gradient);
  if (!valid) gradient.fill(NaN);

  return {
    tilted: projection.tilted,
    divergence: valid ? projection.loss : NaN,
    loss: valid ? Math.min(projection.loss, tokenClip) : NaN,
    clipped,
    bucketGradient,
    gradient,
    entropy: rows.student.entropy,
    klToReference: kullbackLeibler(q, compared.reference, space),
    studentLogProbOf: rows.student.logProbOf,
    teacherLogProbOf: rows.teacher.logProbOf,
    ...compared,
  };
}
