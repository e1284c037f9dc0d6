// From three rows of logits to the distributions that a divergence compares.
import { bucket, type Buckets, selfReferencedTarget, softmax } from './buckets.ts';
import { type Logits, selectCandidates } from './candidates.ts';
import { normalised } from './log-space.ts';
import type { ObjectiveSettings } from './settings.ts';
import type { Workspace } from './workspace.ts';

export interface PositionLogits {
  student: Logits;
  teacher: Logits;
  reference: Logits;
}

/** Each is log-probabilities by bucket: the candidates, then the tail if `hasTail`. */
export interface Distributions {
  /** Token ids, in ascending order. */
  candidates: readonly number[];
  hasTail: boolean;
  student: Float64Array;
  teacher: Float64Array;
  reference: Float64Array;
  target: Float64Array;
  /** The target's mass outside the candidates, as if there were a tail. */
  targetTailMass: number;
}

/** Each role's softmax over the whole vocabulary. */
type Rows = Record<keyof PositionLogits, Buckets>;

function rowsOf(
  logits: PositionLogits,
  weights: Logits,
  read: (row: Logits, weights?: Logits) => Buckets,
): Rows {
  const student = read(logits.student, weights);
  const teacher = read(logits.teacher);
  const reference = logits.reference === logits.teacher ? teacher : read(logits.reference);
  return { student, teacher, reference };
}

/** `weights` receives those of the student's tail, by id. */
export function onTopK(
  logits: PositionLogits,
  { alpha, temperature, topK, tail }: ObjectiveSettings,
  weights: Logits,
  space: Workspace,
): [Distributions, Rows] {
  const candidates = selectCandidates(logits.student, topK);
  const hasTail = tail && candidates.length < logits.student.length;
  const rows = rowsOf(logits, weights, (row, into) =>
    bucket(row, candidates, temperature, into, space),
  );
  const inUse = ({ logProbs }: Buckets): Float64Array =>
    hasTail ? logProbs : logProbs.subarray(0, -1);
  const target = selfReferencedTarget(inUse(rows.teacher), inUse(rows.reference), alpha, space);
  const withTail = hasTail
    ? target
    : selfReferencedTarget(rows.teacher.logProbs, rows.reference.logProbs, alpha, space);
  const distributions = {
    candidates,
    hasTail,
    student: normalised(inUse(rows.student), space),
    teacher: normalised(inUse(rows.teacher), space),
    reference: normalised(inUse(rows.reference), space),
    target,
    targetTailMass: Math.exp(withTail[candidates.length]),
  };
  return [distributions, rows];
}

function areEqual(a: Float64Array, b: Float64Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Nothing is cut, so nothing is normalised twice. It overwrites `weights`. */
export function onEveryToken(
  logits: PositionLogits,
  { alpha, temperature }: ObjectiveSettings,
  weights: Logits,
  space: Workspace,
): [Distributions, Rows] {
  const rows = rowsOf(logits, weights, (row, into) => softmax(row, temperature, into, space));
  const [teacher, reference] = [rows.teacher.logProbs, rows.reference.logProbs];
  // A target that is one of the rows keeps its very bits, so that an equal student's loss is 0.
  const isTeacher = alpha === 1 || areEqual(teacher, reference);
  const oneRow = alpha === 0 ? reference : isTeacher ? teacher : undefined;
  const target = oneRow ?? selfReferencedTarget(teacher, reference, alpha, space);
  const distributions = {
    candidates: space.everyToken(target.length),
    hasTail: false,
    student: rows.student.logProbs,
    teacher,
    reference,
    target,
    targetTailMass: Number.isNaN(target[0]) ? NaN : 0,
  };
  return [distributions, rows];
}
