// The two rules that keep a drifting teacher from spoiling the target. Neither is in the paper.
//
// Both ask how well an adapter still reads feedback, and both answer from the training batch alone:
// shown the feedback, how likely is it to write the rollouts that the checker found right? The
// baseline is the reference. Beside the teacher, a student could lead it downhill in small steps.
import { mean, sum } from '../common/lists.ts';
import { scoped } from '../common/scope.ts';
import type { RunConfig } from '../settings/config.ts';
import { type Example, hasFeedback, studentFigures, teacherSequence } from './batch/examples.ts';
import { measure } from './measure.ts';
import type { Parameters } from './parameters.ts';
import { Policy } from './policy.ts';
import type { RunParts } from './recipe.ts';

/** The gate opens for a student that is at least this reliable. */
const GATE = 0.98;
/** How far trust moves in a step. One batch has too few rollouts to go by. */
const TRUST_RATE = 0.2;
/** Makes trust steep: a teacher whose reliability is 0.92 earns half of it. */
const TRUST_POWER = 8;
/** A token that neither the student nor the reference gave more than this is a free choice of wording. */
const FREE_CHOICE = 0.5;

/** Log-probabilities, [rollouts][tokens]. */
type Reading = Float32Array[];

/** The rollouts that the rules go by. */
const evidenceIn = (examples: Example[]): Example[] =>
  examples.filter((example) => hasFeedback(example) && example.verdict.correct);

function measured(logProbs?: Float32Array): Float32Array {
  if (logProbs) return logProbs;
  throw new Error('A rollout was not measured.');
}

/** What a policy makes of the rollouts in the teacher's context. */
async function readWithFeedback(
  context: RunParts,
  evidence: Example[],
  policy: Policy,
): Promise<Reading> {
  const figures = await measure(context, evidence, policy, teacherSequence);
  return evidence.map((example) => measured(figures.get(example)?.studentLogProbs));
}

/**
 * Twice the mean of p / (p + p_reference) over rollouts: 1 for the reference's equal, 0 for an adapter
 * that would write none of them, and NaN without any. Free choices are left out. A good teacher takes
 * its wording from the feedback, so one that has stopped reading feedback would predict them better.
 */
function reliability(evidence: Example[], reading: Reading, reference: Reading): number {
  const shares = evidence.map((example, rollout) => {
    const leads = measured(studentFigures(example)?.studentLogProbs).map((sampled, token) => {
      const [own, other] = [reading[rollout][token], reference[rollout][token]];
      const isFree = Math.max(sampled, other) <= Math.log(FREE_CHOICE);
      return isFree || own === other ? 0 : own - other;
    });
    return 1 / (1 + Math.exp(-sum(leads)));
  });
  return 2 * mean(shares);
}

/**
 * Trust, in [0, 1], is the share of alpha that the teacher gets. Without a right rollout, doubt compounds:
 * the student may have collapsed, and the teacher goes on averaging it in. Full trust stays, so that a run
 * that begins without one can learn. Right rollouts that had no feedback tell nothing either way.
 */
function nextTrust(trust: number, examples: Example[], teachersReliability: number): number {
  if (!examples.some(({ verdict }) => verdict.correct)) return trust ** 2;
  if (Number.isNaN(teachersReliability)) return trust;
  return trust + TRUST_RATE * (Math.min(1, teachersReliability) ** TRUST_POWER - trust);
}

export const isAdaptive = ({ alphaSchedule }: RunConfig): boolean => alphaSchedule === 'adaptive';

const isGated = ({ config, recipe }: RunParts): boolean =>
  config.teacherUpdate === 'gated' && recipe.teacher.rate > 0;

/** How many rollouts `applyRules` passes through the model. For progress only. */
export function costOfRules(context: RunParts, examples: Example[]): number {
  const passes = isGated(context) ? 2 : Number(isAdaptive(context.config));
  return passes * evidenceIn(examples).length;
}

/** After updates with these norms: revises adaptive alpha's trust, and says whether the teacher moves. */
export async function applyRules(
  context: RunParts,
  examples: Example[],
  parameters: Parameters,
  norms: number[],
): Promise<boolean> {
  if (!norms.every(Number.isFinite)) return false;
  const evidence = isGated(context) || isAdaptive(context.config) ? evidenceIn(examples) : [];
  const baseline = await readWithFeedback(context, evidence, context.reference);
  if (isAdaptive(context.config)) {
    const teacher = evidence.map(({ inLoss }) => measured(inLoss[0]?.teacherLogProbs));
    const earned = reliability(evidence, teacher, baseline);
    parameters.trust = nextTrust(parameters.trust, examples, earned);
  }
  if (norms.length === 0 || context.recipe.teacher.rate === 0) return false;
  if (!isGated(context)) return true;
  const student = await scoped((own) =>
    readWithFeedback(context, evidence, own(Policy.of(context, parameters.student))),
  );
  return reliability(evidence, student, baseline) >= GATE;
}
