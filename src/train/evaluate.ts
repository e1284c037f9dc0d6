// Scores on held-out questions.
import { groupBy, mean } from '../common/lists.ts';
import { deriveSeed } from '../common/random.ts';
import type { SamplingSettings } from '../objective/settings.ts';
import type { RunConfig } from '../settings/config.ts';
import { METHODS } from '../settings/methods.ts';
import type { Question, Verdict } from '../tasks/task.ts';
import { isJudged } from '../tasks/verdict.ts';
import { judged } from './batch/examples.ts';
import { chooseFeedback } from './batch/feedback.ts';
import { type Rollout, rollOut, type RolloutRequest, type StepContext } from './batch/rollouts.ts';
import { teacherPromptFor } from './batch/teacher-prompt.ts';
import type { Adapters } from './parameters.ts';
import type { StepTracker } from './report/progress.ts';
import type { Evaluation } from './report/report.ts';

/** The teacher's accuracy is a side figure, and gets no more samples of a question than this. */
export const TEACHER_SAMPLES = 4;

const share = (flags: boolean[]): number => mean(flags.map(Number));

/** Whether the commonest answer is right; ties go to the first seen. */
function majorityIsRight(verdicts: Verdict[]): boolean {
  const answered = verdicts.filter(({ extracted }) => extracted !== null);
  const votes = groupBy(answered, ({ extracted, vote }) => vote ?? extracted ?? '');
  const [winner] = votes.toSorted((a, b) => b.length - a.length);
  return winner?.[0].correct ?? false;
}

/** `samples` holds each question's k verdicts. Those that are not judged count for nothing. */
export function scoreSamples(samples: Verdict[][]): Omit<Evaluation, 'teacherAccuracy'> {
  const groups = samples
    .map((verdicts) => verdicts.filter(isJudged))
    .filter(({ length }) => length > 0);
  const all = groups.flat();
  const heldOutNotJudged = samples.flat().length - all.length;
  return {
    k: samples[0].length,
    ...(heldOutNotJudged > 0 && { heldOutNotJudged }),
    avgAtK: share(all.map(({ correct }) => correct)),
    passAtK: share(groups.map((verdicts) => verdicts.some(({ correct }) => correct))),
    majAtK: share(groups.map(majorityIsRight)),
    formatRate: share(all.map(({ extracted }) => extracted !== null)),
  };
}

/** The accuracies on one question that had feedback. */
export interface TaughtQuestion {
  student: number;
  teacher: number;
}

export interface HeldOutResult {
  scores: Evaluation;
  taught: TaughtQuestion[];
}

const accuracy = (rollouts: Rollout[]): number =>
  share(judged(rollouts).map(({ verdict }) => verdict.correct));

/** The teacher answers each question anew, shown the feedback that its first judged sample would get. */
async function askTeacher(
  context: StepContext,
  groups: Rollout[][],
  request: RolloutRequest,
): Promise<TaughtQuestion[]> {
  const feedback = chooseFeedback(groups, context.config.feedback);
  const asked = groups.flatMap((rollouts, group) => {
    const first = rollouts.findIndex(({ verdict }) => isJudged(verdict));
    if (first < 0) return [];
    const { prompt } = teacherPromptFor(context, rollouts[first], feedback[group][first]);
    return prompt ? [{ rollouts, prompt }] : [];
  });
  const answers = await rollOut(
    context,
    asked.map(({ rollouts }) => rollouts[0].question),
    request,
    asked.map(({ prompt }) => prompt),
  );
  return asked
    .map(({ rollouts }, index) => ({
      student: accuracy(rollouts),
      teacher: accuracy(answers[index]),
    }))
    .filter(({ teacher }) => !Number.isNaN(teacher));
}

export function evaluationSampler(config: RunConfig): SamplingSettings {
  return { temperature: config.evalTemperature, topP: config.evalTopP, topK: config.evalTopK };
}

export async function evaluate(
  context: StepContext & { tracker: StepTracker },
  questions: Question[],
  adapters: Adapters,
): Promise<HeldOutResult> {
  const { config, tracker } = context;
  const request = {
    adapter: adapters.student,
    sampling: evaluationSampler(config),
    count: config.evalSamples,
    // The same draws at every step, so that a change in the score is a change in the model.
    seed: deriveSeed(config.seed, 'evaluation'),
  };
  const groups = await tracker.during('scoring', (job) =>
    rollOut(context, questions, { ...request, job }),
  );
  const teacherRequest = {
    ...request,
    adapter: adapters.teacher,
    count: Math.min(request.count, TEACHER_SAMPLES),
  };
  const hasTeacher = METHODS[config.method].loss === 'distillation';
  const taught = hasTeacher
    ? await tracker.during('scoring-teacher', (job) =>
        askTeacher(context, groups, { ...teacherRequest, job }),
      )
    : [];
  const scores = {
    ...scoreSamples(groups.map((group) => group.map(({ verdict }) => verdict))),
    teacherAccuracy: taught.length > 0 ? mean(taught.map(({ teacher }) => teacher)) : null,
  };
  return { scores, taught };
}
