// One step of the paper's Algorithm 1, whose lines the comments give. Trainer.step is its loop
// (line 1). The recipe says who answers, who teaches and what the loss is, so the methods that SR-OPSD
// is compared with take this same step.
//
// Departures from the paper: LoRA adapters are trained rather than all weights, and the teacher is
// the moving average of the adapter's factors. Rehearsal, the gate and adaptive alpha are options of
// our own.
import { scoped } from '../common/scope.ts';
import type { Question } from '../tasks/task.ts';
import { type Example, minibatchesOf, toExamples } from './batch/examples.ts';
import { gradientOf } from './gradient.ts';
import { measureSampler } from './measure.ts';
import { learningRateAt, type Parameters } from './parameters.ts';
import { Policy } from './policy.ts';
import type { TrainingContext } from './recipe.ts';
import { applyRules } from './reliability.ts';
import { workOfUpdate } from './report/work.ts';

export interface StepResult {
  examples: Example[];
  /** Of each update's gradient, before clipping. */
  norms: number[];
  teacherMoved: boolean;
}

/** Updates `parameters` in place. */
export function trainStep(
  context: TrainingContext,
  { step, questions, parameters }: { step: number; questions: Question[]; parameters: Parameters },
): Promise<StepResult> {
  const { config, recipe, reference, tracker } = context;
  return scoped(async (own) => {
    // Line 2: the student answers, and the checker scores. [questions][rollouts]
    const [answering, rehearsing] = tracker.begin('sampling').parts([3, recipe.rehearsal ? 1 : 0]);
    const sampler = own(Policy.of(context, parameters.student, 'sampled'));
    const request = { policy: sampler, step };
    const groups = await recipe.responses.of(context, questions, { ...request, job: answering });
    // Each rollout gets what the losses need: its feedback, its advantage.
    const examples = toExamples(context, recipe.losses, groups, step);
    if (recipe.rehearsal)
      examples.push(...(await recipe.rehearsal.examples(context, { ...request, job: rehearsing })));

    tracker.begin('learning', workOfUpdate(context, examples));
    const teacher = own(recipe.teacher.policy(context, parameters.teacher));
    await measureSampler(context, examples, sampler);
    const norms: number[] = [];
    for (const minibatch of minibatchesOf(examples, config.updatesPerBatch)) {
      await scoped(async (own) => {
        const student = norms.length === 0 ? sampler : own(Policy.of(context, parameters.student));
        // Lines 3 to 6: the target at every token, and the gradient of the loss. [adapter]
        const gradient = own(await gradientOf(context, minibatch, { student, teacher, reference }));
        // Line 7: student <- AdamW(student, gradient)
        norms.push(await parameters.update(gradient, learningRateAt(step, config), config));
      });
    }

    // Line 8: teacher <- beta * teacher + (1 - beta) * student, where the rate is 1 - beta.
    const teacherMoved = await applyRules(context, examples, parameters, norms);
    if (teacherMoved) parameters.moveTeacher(recipe.teacher.rate);
    return { examples, norms, teacherMoved };
  });
}
