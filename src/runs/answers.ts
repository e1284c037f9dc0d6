// The answers that a run keeps: those of step 0 and of its latest evaluation, within a budget.
import { z } from 'zod';
import { groupBy, sum } from '../common/lists.ts';
import { isJudged } from '../tasks/verdict.ts';
import type { AnswerReport } from '../train/report/report.ts';

/** Of one evaluation. Its questions share the characters equally. */
export const MOST_QUESTIONS = 10_000;
export const MOST_CHARACTERS = 4_000_000;
/** About what a response takes in JSON besides its texts. */
const RESPONSE_OVERHEAD = 100;

const count = z.int().nonnegative();

const responseSchema = z.object({
  text: z.string(),
  /** How many of the samples said this. */
  count,
  /** Absent where it was not judged. */
  verdict: z
    .object({
      correct: z.boolean(),
      reward: z.number(),
      extracted: z.string().nullable(),
      feedback: z.string(),
    })
    .optional(),
});

const answerSchema = z.object({
  /** Absent for the held-out set. */
  set: z.string().optional(),
  prompt: z.string(),
  answer: z.string(),
  /** These three count every sample, be its text kept or not. */
  samples: count,
  judged: count,
  right: count,
  /** Each once. The first is the commonest of those with the question's own verdict. */
  responses: z.array(responseSchema).min(1),
});

/** In order of step. `asked` counts the questions that were left out too. */
export const savedAnswersSchema = z.array(
  z.object({ step: count, asked: count, questions: z.array(answerSchema) }),
);

export type SavedResponse = z.infer<typeof responseSchema>;
export type SavedAnswer = z.infer<typeof answerSchema>;
export type StepAnswers = z.infer<typeof savedAnswersSchema>[number];

/** Whether most of a question's judged samples were right. Undefined if none was judged. */
export function isRight({
  right,
  judged,
}: Pick<SavedAnswer, 'right' | 'judged'>): boolean | undefined {
  return judged > 0 ? 2 * right > judged : undefined;
}

/** Cuts out the middle, since a response's answer is at its end. */
function shortened(text: string, length: number): string {
  if (text.length <= length) return text;
  const half = Math.floor((length - 3) / 2);
  // A cut may fall inside a character.
  return `${text.slice(0, half)} … ${text.slice(-half)}`.replace(/\p{Cs}/gu, '');
}

/** With equal responses counted together, in about `room` characters. */
export function tally(
  { set, prompt, answer, responses }: AnswerReport,
  room = Infinity,
): SavedAnswer {
  const cut = (text: string, share: number): string => shortened(text, share * room);
  const verdicts = responses.map(({ verdict }) => verdict).filter(isJudged);
  const counts = { judged: verdicts.length, right: verdicts.filter((v) => v.correct).length };
  const distinct = groupBy(responses, ({ text }) => text)
    .sort((a, b) => b.length - a.length)
    .map(([{ text, verdict }, ...repeats]): SavedResponse => {
      const response = { text: cut(text, 0.3), count: 1 + repeats.length };
      if (!isJudged(verdict)) return response;
      const { correct, reward } = verdict;
      const extracted = verdict.extracted && cut(verdict.extracted, 0.1);
      const feedback = cut(verdict.feedback, 0.2);
      return { ...response, verdict: { correct, reward, extracted, feedback } };
    });
  const typical =
    distinct.find(({ verdict }) => verdict?.correct === isRight(counts)) ?? distinct[0];
  const question = { prompt: cut(prompt, 0.3), answer: cut(answer, 0.1) };
  let left = room - question.prompt.length - question.answer.length;
  const kept = [typical, ...distinct.filter((each) => each !== typical)].filter((each) => {
    const texts = [each.text, each.verdict?.extracted, each.verdict?.feedback];
    left -= RESPONSE_OVERHEAD + sum(texts.map((text) => text?.length ?? 0));
    return each === typical || left >= 0;
  });
  return {
    ...(set && { set }),
    ...question,
    samples: responses.length,
    ...counts,
    responses: kept,
  };
}

/** The largest sets give up their last questions, so that a small one is never crowded out. */
function withinLimit(answers: readonly AnswerReport[]): AnswerReport[] {
  const sets = groupBy(answers, ({ set }) => set ?? '');
  let left = MOST_QUESTIONS;
  for (const [index, set] of sets.toSorted((a, b) => a.length - b.length).entries()) {
    set.splice(Math.floor(left / (sets.length - index)));
    left -= set.length;
  }
  return sets.flat();
}

/** Those to keep once `step` has been evaluated. */
export function keepAnswers(
  before: readonly StepAnswers[] = [],
  step: number,
  answers: readonly AnswerReport[],
): StepAnswers[] {
  const kept = withinLimit(answers);
  const questions = kept.map((answer) => tally(answer, MOST_CHARACTERS / kept.length));
  const first = before.filter((each) => each.step === 0 && step > 0);
  return [...first, { step, asked: answers.length, questions }];
}
