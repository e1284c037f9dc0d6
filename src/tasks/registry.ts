import { InputError } from '../common/errors.ts';
import { arithmeticTask } from './arithmetic.ts';
import type { ToyTaskName } from './catalogue.ts';
import { choiceTask } from './choice.ts';
import { codeTask } from './code.ts';
import { checkFact } from './facts/check.ts';
import { checkShortAnswer } from './short-answer/check.ts';
import { sortTask } from './sort.ts';
import type { Question, Task, Verdict } from './task.ts';
import { toolsTask } from './tools.ts';

export const TASKS: Record<ToyTaskName, Task> = {
  sort: sortTask,
  choice: choiceTask,
  arithmetic: arithmeticTask,
  tools: toolsTask,
  code: codeTask,
};

/** Scores a response with the checker of the question's kind. Calls may overlap. */
export async function checkResponse(question: Question, response: string): Promise<Verdict> {
  if (question.fact) return checkFact(question, question.fact, response);
  if (question.kind === 'short-answer') return checkShortAnswer(question, response);
  const task = Object.values(TASKS).find(({ name }) => name === question.kind);
  if (!task) throw new InputError(`No checker knows questions of kind "${question.kind}".`);
  const verdict = await task.check(question, response);
  for (const answer of verdict.correct ? [] : (question.accepted ?? [])) {
    const other = await task.check({ ...question, answer }, response);
    if (other.correct) return other;
  }
  return verdict;
}
