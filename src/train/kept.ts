// Evaluators of what training does to the things that it was not about.
import type { Job } from '../common/interrupt.ts';
import type { Fact } from '../tasks/facts/fact.ts';
import { keptQuestions, untaughtPrompts } from '../tasks/knowledge/questions.ts';
import { checkResponse } from '../tasks/registry.ts';
import { mentions } from '../tasks/short-answer/words.ts';
import type { Check, Question } from '../tasks/task.ts';
import { right, wrong } from '../tasks/verdict.ts';
import type { RunQuestions } from './batch/question-source.ts';
import { type Rollout, rollOut, type StepContext } from './batch/rollouts.ts';
import { type Evaluator, scoreSamples } from './evaluate.ts';
import type { Policy } from './policy.ts';
import { KEPT, UNTAUGHT } from './report/report.ts';

/** The same for every run, so that runs can be compared by it. */
const ASKING = { maxResponseTokens: 24, thinking: false };
const GREEDY = { sampling: { temperature: 0, topP: 1, topK: null }, count: 1, seed: 0 };

function ask(
  context: StepContext,
  questions: readonly Question[],
  { check, ...request }: { check: Check; policy: Policy; job: Job },
): Promise<Rollout[][]> {
  const config = { ...context.config, ...ASKING };
  return rollOut({ ...context, config, check }, questions, { ...GREEDY, ...request });
}

/** Scores only the questions that the initial model gets right, so it starts at 1. */
function lossesOn(name: string, questions: Question[], check: Check): Evaluator {
  let known: Question[] | undefined;
  return {
    name,
    async score(context, policy, job) {
      const [before, now] = job.parts([Number(!known), 1]);
      known ??= (await ask(context, questions, { check, policy: context.reference, job: before }))
        .flat()
        .flatMap(({ question, verdict }) => (verdict.correct ? question : []));
      const groups = await ask(context, known, { check, policy, job: now });
      const scores = scoreSamples(
        groups.map(([{ verdict }]) => [verdict]),
        1,
      );
      return { scores: { ...scores, known: known.length, asked: questions.length }, groups };
    },
  };
}

function withoutTaughtAnswer(taught: Fact[]): Check {
  const answers = taught.flatMap(({ answers }) => answers);
  return (_, response) => {
    const leaked = answers.find((answer) => mentions(response, answer));
    return leaked ? wrong(leaked, `${leaked} was taught of something else.`) : right('');
  };
}

export function keptEvaluators({ training = [], facts }: RunQuestions, seed: number): Evaluator[] {
  const kept = lossesOn(KEPT, keptQuestions(training, facts), checkResponse);
  const untaught = untaughtPrompts(facts ?? [], seed).map((prompt) => ({
    kind: 'short-answer',
    prompt,
    answer: '',
  }));
  if (!facts || untaught.length === 0) return [kept];
  return [kept, lossesOn(UNTAUGHT, untaught, withoutTaughtAnswer(facts))];
}
