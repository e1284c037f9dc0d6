// Lines 3 to 7 of the paper's Algorithm 1: the three passes, the target, the loss and its gradient.
// step.ts has the other lines.
//
// T counts the response tokens of a micro-batch, and V the vocabulary. [T, V] can be gigabytes, so
// the passes stop at hidden states, and logits exist for a range of R tokens at a time.
import type { Backend, Floats } from '../backend/backend.ts';
import type { Job } from '../common/interrupt.ts';
import { groupBy } from '../common/lists.ts';
import { type Own, scoped } from '../common/scope.ts';
import type { BoundAdapter } from '../model/adapter.ts';
import type { TrunkPass } from '../model/network.ts';
import {
  backpropagate,
  onObjectiveBackend,
  readResponses,
  type RowRange,
  rowRanges,
  type Sequence,
} from '../model/responses.ts';
import { distillationShare } from '../settings/methods.ts';
import {
  type Example,
  hasFeedback,
  hasSignal,
  judged,
  referenceSequence,
  studentSequence,
  teacherSequence,
  type TokenFigures,
  tokensIn,
} from './batch/examples.ts';
import { type MicroBatch, microBatches } from './batch/micro-batches.ts';
import type { StepContext } from './batch/rollouts.ts';
import type { Adapters } from './parameters.ts';

/** Gives the range's losses [R], and their gradient by the student's logits [R, V]. */
type RangeLoss = (range: RowRange) => Promise<TokenFigures & { gradient: Floats }>;

export const GRPO_CLIPS = { clipLow: 0.2, clipHigh: 0.28, dualClip: 3 };

function keptBy(
  { sampled }: BoundAdapter,
  sequenceOf: (example: Example) => Sequence,
): (example: Example) => boolean {
  return (example) => sampled?.holds(sequenceOf(example)) ?? false;
}

/** Adds the minibatch's gradient to `total`, and fills in `inLoss` of the examples that have a signal. */
export async function accumulateGradient(
  context: StepContext,
  minibatch: Example[],
  adapters: Adapters,
  total: Floats,
  job: Job,
): Promise<void> {
  const { network, objectiveBackend } = context.model;
  // Each loss is a mean over the minibatch's tokens, however they are split into micro-batches.
  // GRPO's counts the rollouts without an advantage too. The paper's share is 1.
  const share = distillationShare(context.config);
  const weight = share / tokensIn(minibatch.filter(hasFeedback));
  const grpoWeight = (1 - share) / tokensIn(judged(minibatch));
  // In a blend, rollouts with an advantage and no feedback go apart, since they need no teacher.
  const kinds = groupBy(minibatch.filter(hasSignal), (example) => Number(hasFeedback(example)));
  const jobs = job.parts(kinds.map(tokensIn));
  const isKept = keptBy(adapters.student, studentSequence);
  const batches = kinds.flatMap((kind, index) => microBatches(context, kind, jobs[index], isKept));
  for (const batch of batches) {
    const isTaught = batch.examples.every(hasFeedback);
    const [forward, targets, backward] = batch.job.parts([1, isTaught ? 2 : 0, 4]);
    await forward.reach(0);
    await scoped(async (own) => {
      // Line 4, h: the student reads the question and its own response.
      const sequences = batch.examples.map(studentSequence);
      const student = own(
        await readResponses(network, adapters.student, sequences, 'activations', forward),
      ); // [T, width]
      const distillation = isTaught
        ? await distillationLoss(context, batch, student, { adapters, own, job: targets, weight })
        : undefined;
      const grpo = grpoLoss(context, batch, student, objectiveBackend, grpoWeight);
      const isBlend = share > 0 && share < 1;
      const lossOf = isBlend ? blend(network.backend, grpo, distillation) : (distillation ?? grpo);

      // Line 7: back from the logits [R, V], through the hidden states [T, width], to the adapter.
      const outputs: TokenFigures[] = [];
      const logitGradientOf = async (range: RowRange): Promise<Floats> => {
        const { gradient, ...figures } = await lossOf(range);
        outputs.push(figures);
        return gradient;
      };
      await backpropagate(network, student, logitGradientOf, { total, job: backward });
      batch.record(outputs, 'inLoss');
    });
  }
}

/** `own` keeps the teacher's and the reference's hidden states for as long as the loss is used. */
async function distillationLoss(
  context: StepContext,
  batch: MicroBatch,
  student: TrunkPass,
  { adapters, own, job, weight }: { adapters: Adapters; own: Own; job: Job; weight: number },
): Promise<RangeLoss> {
  const {
    model: { network, objectiveBackend },
    config,
  } = context;
  // Line 4, h_sf and h_ref: the same response tokens, after the feedback. Neither gets a gradient.
  const withFeedback = batch.examples.map(teacherSequence);
  const ofReference = batch.examples.map((example) => referenceSequence(context, example));
  const teacher = own(
    await readResponses(network, adapters.teacher, withFeedback, undefined, job.part(0, 0.5)),
  ); // [T, width]
  // At alpha 1 the target is the teacher, and the reference serves only a chart.
  const reference =
    (config.alpha !== 1 || config.referenceKl) &&
    own(await readResponses(network, adapters.reference, ofReference, undefined, job.part(0.5, 1))); // [T, width]

  // Lines 5 and 7 are one kernel. On the student's top K tokens and a tail, [R, K + 1]:
  //   target ∝ teacher^alpha · reference^(1 - alpha)
  //   loss   = D_rho(target ‖ student)
  // src/objective/position.ts has it in float64, and shaders/distill.wgsl in WGSL.
  return (range) =>
    onObjectiveBackend(network, objectiveBackend, range, async (logitsOf) => {
      const { tokens, weights, rolloutLogProbs } = batch.rows(range, weight); // each [R]
      const logits = { student: await logitsOf(student), teacher: await logitsOf(teacher) }; // each [R, V]
      const output = await objectiveBackend.distill(
        {
          vocabulary: network.vocabulary,
          ...logits,
          reference: reference ? await logitsOf(reference) : logits.teacher,
          tokens,
          weights,
          importance: rolloutLogProbs && { rolloutLogProbs, clip: config.importanceClip },
        },
        config,
      );
      return { ...output, ...(!reference && { klToReference: undefined }) };
    });
}

function grpoLoss(
  { model: { network }, config }: StepContext,
  batch: MicroBatch,
  student: TrunkPass,
  backend: Backend,
  weight: number,
): RangeLoss {
  return (range) =>
    onObjectiveBackend(network, backend, range, async (logitsOf) =>
      backend.grpo(
        {
          vocabulary: network.vocabulary,
          student: await logitsOf(student),
          ...batch.rows(range, weight),
        },
        { ...GRPO_CLIPS, temperature: config.temperature },
      ),
    );
}

/** The sum of two losses that are already weighted. The figures are distillation's, and `grpoLoss`. */
function blend(backend: Backend, grpo: RangeLoss, distillation?: RangeLoss): RangeLoss {
  return async (range) => {
    const { gradient, loss, entropy, studentLogProbs } = await grpo(range);
    if (!distillation) return { gradient, entropy, studentLogProbs, grpoLoss: loss };
    return scoped(async (own) => {
      own(gradient);
      const distilled = await distillation(range);
      backend.accumulate(distilled.gradient, gradient, 0);
      return { ...distilled, grpoLoss: loss };
    });
  };
}

interface Reading {
  sequenceOf: (example: Example) => Sequence;
  as: 'asSampled' | 'asProbed';
}

/** Fills in an adapter's entropy and its probability of each token, by default as they were sampled. */
export async function measure(
  context: StepContext,
  examples: Example[],
  adapter: BoundAdapter,
  job: Job,
  { sequenceOf, as }: Reading = { sequenceOf: studentSequence, as: 'asSampled' },
): Promise<void> {
  const { network } = context.model;
  for (const batch of microBatches(context, examples, job, keptBy(adapter, sequenceOf))) {
    const [forward, head] = batch.job.parts([3, 1]);
    await forward.reach(0);
    await scoped(async (own) => {
      const sequences = batch.examples.map(sequenceOf);
      const student = own(await readResponses(network, adapter, sequences, undefined, forward));
      // GRPO's kernel reads the student alone; its gradient goes unused. Like the sampler, it runs
      // where the logits are, which spares moving them.
      const lossOf = grpoLoss(context, batch, student, network.backend, 0);
      const outputs: TokenFigures[] = [];
      for (const range of rowRanges(network, student)) {
        await head.reach(range.start / student.request.selected.length);
        const { gradient, entropy, studentLogProbs } = await lossOf(range);
        gradient.release();
        outputs.push({ entropy, studentLogProbs });
      }
      batch.record(outputs, as);
    });
  }
}
