// The distillation objective at one token position, in float64.
import { bucket, selfReferencedTarget } from './buckets.ts';
import { selectCandidates, type Logits } from './candidates.ts';
import { kullbackLeibler, project, type Projection } from './divergences.ts';
import { normalised } from './log-space.ts';
import { scale } from './scale.ts';
import type { ObjectiveSettings } from './settings.ts';

export interface PositionLogits {
  student: Logits;
  teacher: Logits;
  reference: Logits;
}

/** Distributions are log-probabilities by bucket: the candidates, then the tail if `hasTail`. */
export interface Position {
  /** Token ids, in ascending order. */
  candidates: number[];
  hasTail: boolean;
  student: number[];
  teacher: number[];
  reference: number[];
  target: number[];
  /** See `Projection`. */
  tilted: number[];
  /** Before the token clip. */
  divergence: number;
  /** NaN when a row of logits is not a distribution, and then so is the gradient. */
  loss: number;
  clipped: boolean;
  /** By the student's logits, summed within each bucket. */
  bucketGradient: number[];
  /** By each of the student's logits. */
  gradient: Logits;
  /** The student's, over the whole vocabulary. */
  entropy: number;
  klToReference: number;
  /** The target's mass outside the candidates, as if there were a tail. */
  targetTailMass: number;
  studentLogProbOf: (token: number) => number;
  teacherLogProbOf: (token: number) => number;
}

/**
 * An infinite divergence gives no gradient, since no finite step would change it. A target with no
 * mass on any bucket has nothing to teach: its loss is 0.
 */
export function distillPosition(
  logits: PositionLogits,
  settings: ObjectiveSettings,
  gradient: Logits = new Float64Array(logits.student.length),
): Position {
  const { alpha, temperature } = settings;
  const candidates = selectCandidates(logits.student, settings.topK);
  const hasTail = settings.tail && candidates.length < logits.student.length;

  const student = bucket(logits.student, candidates, temperature, gradient);
  const teacher = bucket(logits.teacher, candidates, temperature);
  const reference =
    logits.reference === logits.teacher
      ? teacher
      : bucket(logits.reference, candidates, temperature);
  const valid = student.valid && teacher.valid && reference.valid;
  const inUse = (logs: number[]): number[] => (hasTail ? logs : logs.slice(0, -1));

  const q = normalised(inUse(student.logProbs));
  const r = normalised(inUse(reference.logProbs));
  const p = selfReferencedTarget(inUse(teacher.logProbs), inUse(reference.logProbs), alpha);
  const withTail = hasTail ? p : selfReferencedTarget(teacher.logProbs, reference.logProbs, alpha);

  const projection: Projection = p.some(Number.isFinite)
    ? project(q, p, settings.divergence, settings.rho)
    : { loss: 0, gradient: q.map(() => 0), tilted: q };
  const tokenClip = settings.tokenClip ?? Infinity;
  const clipped = valid && projection.loss > tokenClip;
  const silent = clipped || projection.loss === Infinity;
  const bucketGradient = projection.gradient.map((slope) => (silent ? 0 : slope / temperature));

  // `gradient` holds the tail's weights, so each tail token takes its share of the bucket's.
  const perWeight =
    hasTail && student.tailWeight > 0 ? bucketGradient[candidates.length] / student.tailWeight : 0;
  scale(gradient, perWeight);
  candidates.forEach((id, i) => (gradient[id] = bucketGradient[i]));
  if (!valid) gradient.fill(NaN);

  return {
    candidates,
    hasTail,
    student: q,
    teacher: normalised(inUse(teacher.logProbs)),
    reference: r,
    target: p,
    tilted: projection.tilted,
    divergence: valid ? projection.loss : NaN,
    loss: valid ? Math.min(projection.loss, tokenClip) : NaN,
    clipped,
    bucketGradient,
    gradient,
    entropy: student.entropy,
    klToReference: kullbackLeibler(q, r),
    targetTailMass: Math.exp(withTail[candidates.length]),
    studentLogProbOf: student.logProbOf,
    teacherLogProbOf: teacher.logProbOf,
  };
}
