// The two rules that keep a drifting teacher from spoiling the target. Neither is in the paper.
//
// Both ask how well an adapter still reads feedback, and both answer from the training batch alone:
// shown the feedback, how likely is it to write the rollouts that the checker found right? The
// yardstick is the reference. Beside the teacher, a student could lead it downhill in small steps.
import type { Job } from '../common/interrupt.ts';
import { mean, sum } from '../common/lists.ts';
import { scoped } from '../common/scope.ts';
import type { BoundAdapter } from '../model/adapter.ts';
import { type Example, hasFeedback, teacherSequence } from './batch/examples.ts';
import type { StepContext } from './batch/rollouts.ts';
import { measure } from './gradient.ts';
import type { Adapters, Parameters } from './parameters.ts';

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

/** What an adapter makes of the rollouts in the teacher's context. */
async function readWithFeedback(
  context: StepContext,
  evidence: Example[],
  adapter: BoundAdapter,
  job: Job,
): Promise<Reading> {
  await measure(context, evidence, adapter, job, { sequenceOf: teacherSequence, as: 'asProbed' });
  return evidence.map(({ asProbed }) => measured(asProbed?.studentLogProbs));
}

/**
 * Twice the mean of p / (p + p_reference) over rollouts: 1 for the reference's equal, 0 for an adapter
 * that would write none of them, and NaN without any. Free choices are left out. A good teacher takes
 * its wording from the feedback, so one that has stopped reading feedback would predict them better.
 */
function reliability(evidence: Example[], reading: Reading, reference: Reading): number {
  const shares = evidence.map(({ asSampled, inLoss }, rollout) => {
    const leads = measured((asSampled ?? inLoss)?.studentLogProbs).map((sampled, token) => {
      const [own, other] = [reading[rollout][token], reference[rollout][token]];
      const isFree = Math.max(sampled, other) <= Math.log(FREE_CHOICE);
      return isFree || own === other ? 0 : own - other;
    });
    return 1 / (1 + Math.exp(-sum(leads)));
  });
  return 2 * mean(shares);
}

/**
 * Trust, in [0, 1], is the share of alpha that the teacher gets. Without evidence, doubt compounds: the
 * student may have collapsed, and the teacher goes on averaging it in. Full trust stays, so that a run
 * that begins without a right rollout can learn.
 */
function nextTrust(trust: number, teachersReliability: number): number {
  if (Number.isNaN(teachersReliability)) return trust ** 2;
  return trust + TRUST_RATE * (Math.min(1, teachersReliability) ** TRUST_POWER - trust);
}

/** How many rollouts `applyRules` passes through the model. For progress only. */
export function costOfRules({ config }: StepContext, examples: Example[]): number {
  if (config.teacherUpdate === 'gated') return 2 * evidenceIn(examples).length;
  return config.alphaSchedule === 'adaptive' ? evidenceIn(examples).length : 0;
}

/** After the student's update: revises adaptive alpha's trust, and says whether the teacher may move. */
export async function applyRules(
  context: StepContext,
  examples: Example[],
  { parameters, reference, student: { layout } }: Adapters & { parameters: Parameters },
  job: Job,
): Promise<boolean> {
  const isAdaptive = context.config.alphaSchedule === 'adaptive';
  const isGated = context.config.teacherUpdate === 'gated';
  if (!isAdaptive && !isGated) return true;
  const evidence = evidenceIn(examples);
  const [first, second] = job.parts([1, Number(isGated)]);
  const yardstick = await readWithFeedback(context, evidence, reference, first);

  if (isAdaptive) {
    const teacher = evidence.map(({ inLoss }) => measured(inLoss?.teacherLogProbs));
    parameters.trust = nextTrust(parameters.trust, reliability(evidence, teacher, yardstick));
  }
  if (!isGated) return true;
  const student = await scoped((own) => {
    const updated = own(layout.bind(context.model.network.backend, parameters.student));
    return readWithFeedback(context, evidence, updated, second);
  });
  return reliability(evidence, student, yardstick) >= GATE;
}
