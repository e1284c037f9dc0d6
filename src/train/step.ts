// One step of SR-OPSD, and of the methods that it is compared with. The line numbers are those of
// the paper's Algorithm 1. Trainer.step is its loop (line 1), and gradient.ts has lines 3 to 7.
//
// Departures from the paper: LoRA adapters are trained rather than all weights, and the teacher is
// the moving average of the adapter's factors. The gate and adaptive alpha are options of our own,
// in reliability.ts.
import { mean } from '../common/lists.ts';
import { deriveSeed } from '../common/random.ts';
import { scoped } from '../common/scope.ts';
import type { Question } from '../tasks/task.ts';
import { type Example, hasSignal, toExamples } from './batch/examples.ts';
import { rollOut, type StepContext } from './batch/rollouts.ts';
import { accumulateGradient, measure } from './gradient.ts';
import { type Adapters, learningRateAt, type Parameters } from './parameters.ts';
import { applyRules, costOfRules } from './reliability.ts';
import type { StepTracker } from './report/progress.ts';
import type { StepMetrics, UpdateOutcome } from './report/report.ts';
import { batchMetrics } from './report/summarise.ts';

/** What an update costs, in forward passes. For progress only. */
const PASSES_AN_UPDATE = 5;

export interface StepInput {
  step: number;
  questions: Question[];
  /** As they are before the step. */
  adapters: Adapters;
  /** Updated in place. */
  parameters: Parameters;
}

function evenParts<T>(items: T[], count: number): T[][] {
  const boundary = (part: number): number => Math.round((part * items.length) / count);
  return Array.from({ length: count }, (_, part) =>
    items.slice(boundary(part), boundary(part + 1)),
  );
}

function outcomeOf(norms: number[]): UpdateOutcome {
  if (norms.length === 0) return 'no-feedback';
  return norms.every(Number.isFinite) ? 'applied' : 'non-finite';
}

export async function trainStep(
  given: StepContext & { tracker: StepTracker },
  { step, questions, adapters, parameters }: StepInput,
): Promise<{ metrics: StepMetrics; examples: Example[] }> {
  const isAdaptive = given.config.alphaSchedule === 'adaptive';
  const alpha = given.config.alpha * (isAdaptive ? parameters.trust : 1);
  const context = { ...given, config: { ...given.config, alpha } };
  const { config, tracker } = context;
  const { backend } = context.model.network;
  const { layout } = adapters.student;

  // Line 2: the student samples, and the checker scores. [questions][rollouts]
  const groups = await tracker.during('sampling', (job) =>
    rollOut(context, questions, {
      adapter: adapters.student,
      sampling: { temperature: config.temperature, topP: config.topP, topK: config.samplingTopK },
      count: config.rolloutsPerQuestion,
      seed: deriveSeed(config.seed, 'rollouts', step),
      keep: 'activations',
      job,
    }),
  );
  // Each rollout's feedback, which makes the teacher's context. [questions * rollouts]
  const examples = toExamples(context, groups, step);

  const learningRate = learningRateAt(step, config);
  const norms: number[] = [];
  const movesTeacher = await tracker.during('learning', async (job) => {
    // With one update, the loss itself sees the student that sampled.
    const unseen =
      config.updatesPerBatch > 1 ? examples : examples.filter((example) => !hasSignal(example));
    const minibatches = evenParts(examples, config.updatesPerBatch).filter((part) =>
      part.some(hasSignal),
    );
    const [measuring, ...updating] = job.parts([
      unseen.length,
      ...minibatches.map((part) => PASSES_AN_UPDATE * part.filter(hasSignal).length),
      costOfRules(context, examples),
    ]);
    const [judging] = updating.splice(-1);
    await measure(context, unseen, adapters.student, measuring);
    for (const [index, minibatch] of minibatches.entries()) {
      await scoped(async (own) => {
        const student =
          index === 0 ? adapters.student : own(layout.bind(backend, parameters.student));
        // Lines 3 to 7: the target at every token, and the gradient of the divergence from it.
        const gradient = own(backend.zeros(layout.length)); // [adapter]
        await accumulateGradient(
          context,
          minibatch,
          { ...adapters, student },
          gradient,
          updating[index],
        );
        // Line 7: student <- AdamW(student, gradient)
        norms.push(await parameters.update(gradient, learningRate, config));
      });
    }
    if (outcomeOf(norms) !== 'applied') return false;
    const mayMove = await applyRules(context, examples, { ...adapters, parameters }, judging);
    return mayMove && config.teacherRate > 0;
  });

  const update = outcomeOf(norms);
  // Line 8: teacher <- beta * teacher + (1 - beta) * student, where teacherRate is 1 - beta.
  if (movesTeacher) parameters.moveTeacher(config.teacherRate);

  const gradientNorm = update === 'applied' ? mean(norms) : null;
  const metrics = {
    step,
    ...batchMetrics(context, examples),
    gradientNorm,
    learningRate,
    alpha,
    rho: config.rho,
    update,
    teacherMoved: Number(movesTeacher),
    ...(isAdaptive && { alphaLimit: given.config.alpha }),
  };
  return { metrics, examples };
}
