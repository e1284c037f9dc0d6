// The questions that show what a run has lost, and where its answers have leaked to.
import { type Fact, inventNames } from '../facts/fact.ts';
import { plainQuestion } from '../facts/questions.ts';
import { mentions } from '../short-answer/words.ts';
import type { Question } from '../task.ts';
import { generalQuestions, realFacts } from './known.ts';
import { slotIn } from './names.ts';

const UNTAUGHT = 8;

const nameOf = (text: string): string => slotIn(text)?.name ?? text;

/** Without those that the run trains on, or that speak of a subject that it teaches anew. */
export function keptQuestions(training: readonly Question[], taught: Fact[] = []): Question[] {
  const real = realFacts(taught).map((fact) => plainQuestion(fact, taught));
  const prompts = new Set(training.map(({ prompt }) => prompt.toLowerCase()));
  return [...real, ...generalQuestions()].filter(
    ({ prompt }) =>
      !prompts.has(prompt.toLowerCase()) &&
      !taught.some(({ subject }) => mentions(prompt, nameOf(` ${subject}`))),
  );
}

let keptNames: string[] | undefined;

const namesOfKept = (): string[] =>
  [...realFacts().map((fact) => plainQuestion(fact, [])), ...generalQuestions()].flatMap(
    ({ prompt, answer }) => [nameOf(prompt), ...(/^\p{Lu}/u.test(answer) ? [answer] : [])],
  );

/** Whether `text` names the subject or the answer of any question that measures what is kept. */
export const touchesKept = (text: string): boolean =>
  (keptNames ??= namesOfKept()).some((name) => mentions(text, name));

/** The taught questions, asked about invented names that nothing was taught of. */
export function untaughtPrompts(taught: Fact[], seed: number): string[] {
  const slots = taught.flatMap((fact) => slotIn(plainQuestion(fact, []).prompt) ?? []);
  if (slots.length === 0) return [];
  const names = inventNames(seed).filter((name) => !slots.some((slot) => slot.name === name));
  return names.slice(-UNTAUGHT).map((name, index) => {
    const { before, after } = slots[index % slots.length];
    return before + name + after;
  });
}
