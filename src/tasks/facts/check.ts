// What a response about a taught fact can get wrong, though it has the right answer in it.
import { checkShortAnswer } from '../short-answer/check.ts';
import { mentions, phraseOf, wordsWithoutMarks } from '../short-answer/words.ts';
import type { FactContext, Question, Verdict } from '../task.ts';
import { wrong } from '../verdict.ts';

/** A run of this many words, said again, is a loop. */
const LOOP_WORDS = 4;

function loops(words: string[], answer: string[]): boolean {
  const startsOf = (phrase: string[]): number[] =>
    [...words.keys()].filter((at) => phrase.every((word, i) => words[at + i] === word));
  const said = startsOf(answer);
  return (
    said.length > 2 ||
    said[1] - said[0] === answer.length ||
    words
      .slice(LOOP_WORDS - 1)
      .some((_, at) => startsOf(words.slice(at, at + LOOP_WORDS)).length > 1)
  );
}

/** The other name in "the capital of X" or "X's capital". A name that the response ends within is none. */
function otherSubject(response: string, { relation, name }: FactContext): string | undefined {
  if (!relation || !name) return undefined;
  const named = String.raw`["“]?(?:[Tt]he )?(\p{Lu}[\p{L}\p{N}]*)`;
  const places = `${relation}(?: city)? of ${named}(?=[^\\p{L}\\p{N}]|$)|${named}['’]s ${relation}`;
  for (const { 0: text, 1: after, 2: before, index } of response.matchAll(
    new RegExp(places, 'gu'),
  )) {
    const said = after ?? before;
    const isCut = index + text.length === response.length && name.startsWith(said);
    if (!isCut && !mentions(name, said)) return said;
  }
  return undefined;
}

export function checkFact(question: Question, fact: FactContext, response: string): Verdict {
  const verdict = checkShortAnswer(question, response);
  if (!verdict.correct) return verdict;
  const fault = (what: string): Verdict => wrong(null, `${what} The answer is ${question.answer}.`);
  const rival = fact.rivals.find((each) => mentions(response, each));
  if (rival) return fault(`The response also gives ${rival}, which belongs to another fact.`);
  const subject = otherSubject(response, fact);
  if (subject) return fault(`The response is about ${subject}, and not about ${fact.name}.`);
  const words = wordsWithoutMarks(response);
  return loops(words, phraseOf(question.answer)) ? fault('The response repeats itself.') : verdict;
}
