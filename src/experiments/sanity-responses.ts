// A few of a sanity check's first rollouts, each beside what the teacher says in its place.
import { Job } from '../common/interrupt.ts';
import { groupBy } from '../common/lists.ts';
import { deriveSeed } from '../common/random.ts';
import { scoped } from '../common/scope.ts';
import type { Question, Verdict } from '../tasks/task.ts';
import { rollOut, rolloutSampler, type StepContext } from '../train/batch/rollouts.ts';
import { Policy } from '../train/policy.ts';
import type { RolloutReport } from '../train/report/report.ts';

const SHOWN = 3;

interface Response {
  text: string;
  verdict: Verdict;
}

export interface SampleResponses {
  question: string;
  student: Response;
  /** `prompt` is the whole text that it saw. Null where the rollout got no feedback. */
  teacher: (Response & { prompt: string }) | null;
}

/** One of each question, and first those that have a teacher. */
function chosen(rollouts: RolloutReport[]): RolloutReport[] {
  const isUntaught = ({ teacherContext }: RolloutReport): number => Number(teacherContext === null);
  const sorted = rollouts.toSorted((a, b) => isUntaught(a) - isUntaught(b));
  return groupBy(sorted, ({ question }) => question)
    .slice(0, SHOWN)
    .map(([first]) => first);
}

/** `rollouts` are step 0's, of the questions `batch`. The teacher is sampled as they were. */
export function responsesBesideTeacher(
  context: StepContext,
  batch: Question[],
  rollouts: RolloutReport[],
  signal?: AbortSignal,
): Promise<SampleResponses[]> {
  const { model, config } = context;
  const shown = chosen(rollouts);
  const prompts = shown.flatMap(({ teacherContext: text }) =>
    text === null ? [] : { text, tokens: model.tokenizer.encode(text) },
  );
  const questions = shown.slice(0, prompts.length).map(({ question }) => batch[question]);
  return scoped(async (own) => {
    const request = {
      policy: own(Policy.initial(model.teacher ?? model)),
      sampling: rolloutSampler(config),
      count: 1,
      seed: deriveSeed(config.seed, 'sanity'),
      job: new Job(signal),
    };
    const teachers = (await rollOut(context, questions, request, prompts)).map(
      ([{ prompt, text, verdict }]) => ({ prompt: prompt.text, text, verdict }),
    );
    return shown.map(({ prompt, response, verdict }, index) => ({
      question: prompt,
      student: { text: response, verdict },
      teacher: teachers.at(index) ?? null,
    }));
  });
}
