// The score of a run whose questions have no answers: how far the student is from its teacher.
//
// The teacher here is the one that the run began with. The moving average follows the student, so
// the gap to it would close even if both forgot the instruction.
import type { Job } from '../common/interrupt.ts';
import { sum } from '../common/lists.ts';
import { scoped } from '../common/scope.ts';
import { rowRanges } from '../model/responses.ts';
import type { RunConfig } from '../settings/config.ts';
import { METHODS } from '../settings/methods.ts';
import { lacksAnswer } from '../tasks/questions.ts';
import type { Question } from '../tasks/task.ts';
import { studentSequence, teacherSequence, toExamples, tokensIn } from './batch/examples.ts';
import { microBatches } from './batch/micro-batches.ts';
import type { Rollout, StepContext } from './batch/rollouts.ts';
import { distillation } from './losses/distillation.ts';
import { logitsOn, Policy } from './policy.ts';

/** The same for every run, so that runs can be compared by it. */
const MEASURE = {
  divergence: 'kl-reverse',
  alpha: 1,
  topK: null,
  tokenClip: null,
  temperature: 1,
  feedbackNoise: 0,
} as const;

/** Other feedback changes with the student's responses, and so is nothing fixed to measure against. */
export const isScoredByTeacher = (config: RunConfig, questions: readonly Question[]): boolean =>
  METHODS[config.method].loss !== 'grpo' &&
  ['none', 'solution'].includes(config.feedback) &&
  questions.every(lacksAnswer);

/** KL(student ‖ initial teacher) in nats a token, along the student's responses. NaN without a teacher. */
export function teacherKl(
  { reference, ...run }: StepContext & { reference: Policy },
  groups: Rollout[][],
  student: Policy,
  job: Job,
): Promise<number> {
  const context = { ...run, config: { ...run.config, ...MEASURE }, tracker: undefined };
  const { network, objectiveBackend: backend } = context.model;
  const { vocabulary } = network;
  const examples = toExamples(context, [distillation()], groups, 0).filter(
    ({ hasSignal }) => hasSignal,
  );
  return scoped(async (ownPolicy) => {
    const teacher = run.model.teacher ? ownPolicy(Policy.initial(run.model.teacher)) : reference;
    const batches = microBatches(context, examples, student);
    const jobs = job.parts(batches.map(() => 1));
    let total = 0;
    for (const [index, batch] of batches.entries()) {
      const [first, second] = jobs[index].parts([1, 1]);
      await scoped(async (own) => {
        const ofStudent = own(await student.read(batch.examples.map(studentSequence), first));
        const ofTeacher = own(await teacher.read(batch.examples.map(teacherSequence), second));
        for (const range of rowRanges(network, ofStudent)) {
          total += await scoped(async (own) => {
            const { tokens, weights } = batch.rows(range, 1);
            const target = own(await logitsOn(backend, vocabulary, ofTeacher, range));
            const logits = own(await logitsOn(backend, vocabulary, ofStudent, range));
            const { gradient, loss } = await backend.distill(
              { vocabulary, student: logits, teacher: target, reference: target, tokens, weights },
              context.config,
            );
            gradient.release();
            return sum(loss.map((each, row) => each * weights[row]));
          });
        }
      });
    }
    return total / tokensIn(examples);
  });
}
