// A policy's entropy and its probability of each token, without a gradient.
import { scoped } from '../common/scope.ts';
import { rowRanges, type Sequence } from '../model/responses.ts';
import { type Example, isTaught, studentSequence, type TokenFigures } from './batch/examples.ts';
import { microBatches } from './batch/micro-batches.ts';
import type { StepContext } from './batch/rollouts.ts';
import { policyGradient } from './losses/grpo.ts';
import type { Policy } from './policy.ts';

export async function measure(
  context: StepContext,
  examples: Example[],
  policy: Policy,
  sequenceOf: (example: Example) => Sequence,
): Promise<Map<Example, TokenFigures>> {
  const { network } = context.model;
  const measured = new Map<Example, TokenFigures>();
  for (const batch of microBatches(context, examples, policy, sequenceOf)) {
    const [forward, head] = batch.work(1).parts([3, 1]);
    await scoped(async (own) => {
      const student = own(await policy.read(batch.examples.map(sequenceOf), forward));
      // GRPO's kernel reads one policy alone; its gradient goes unused. Like the sampler, it runs
      // where the logits are, which spares moving them.
      const input = { batch, student, weight: 0 };
      const figuresOf = policyGradient(network.backend, input, context.config.temperature);
      const outputs: TokenFigures[] = [];
      for (const range of rowRanges(network, student)) {
        await head.reach(range.start / student.request.selected.length);
        const { gradient, entropy, studentLogProbs } = await figuresOf(range);
        gradient.release();
        outputs.push({ entropy, studentLogProbs });
      }
      batch.record(outputs, (example, figures) => measured.set(example, figures));
    });
  }
  return measured;
}

/** With one update, the loss itself sees the student that sampled. */
export const needsMeasuring = ({ config }: StepContext, example: Example): boolean =>
  !example.given && isTaught(example) && (config.updatesPerBatch > 1 || !example.hasSignal);

/** Fills in `asSampled`, where the loss will not tell it. */
export async function measureSampler(
  context: StepContext,
  examples: Example[],
  sampler: Policy,
): Promise<void> {
  const unseen = examples.filter((example) => needsMeasuring(context, example));
  for (const [example, figures] of await measure(context, unseen, sampler, studentSequence))
    example.asSampled = figures;
}
