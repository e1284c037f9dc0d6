import { InputError } from '../../common/errors.ts';
import { datasetQuestions } from '../../data/split.ts';
import { mismatchedFeedback, type RunConfig } from '../../settings/config.ts';
import { factsOf } from '../../tasks/facts/fact.ts';
import { factQuestions, trainingQuestions } from '../../tasks/facts/questions.ts';
import {
  generatedQuestions,
  type QuestionSets,
  type QuestionSource,
} from '../../tasks/questions.ts';
import { TASKS } from '../../tasks/registry.ts';
import type { Question } from '../../tasks/task.ts';
import { shareAnswer } from './feedback.ts';

export interface RunQuestions extends QuestionSource {
  /** All that are trained on, unless a task generates them. */
  training?: readonly Question[];
}

/** A run's questions: the user's if there are any, and otherwise the task's own. */
export function questionsFor(config: RunConfig, data?: QuestionSets): RunQuestions {
  const { task, seed } = config;
  if (data) return datasetQuestions(data.questions, { heldOut: data.heldOut, seed });
  if (task !== 'facts') return generatedQuestions(TASKS[task]);
  const facts = factsOf(config);
  return { ...factQuestions(facts), training: trainingQuestions(facts) };
}

/** Throws an InputError if the run needs another question's answer, and its questions have none. */
export function checkAnswersDiffer(config: RunConfig, { training }: RunQuestions): void {
  const setting = mismatchedFeedback(config);
  if (!setting || !training?.every((question) => shareAnswer(training[0], question))) return;
  throw new InputError(
    `Every training question has the same answer, so ${setting} could only show a question its own. Add questions with other answers, or train without ${setting}.`,
  );
}
