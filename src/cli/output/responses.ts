// A response and its verdict, for scripts and for people.
import type { Verdict } from '../../tasks/task.ts';
import { isJudged } from '../../tasks/verdict.ts';

export interface ResponseLine extends Partial<Omit<Verdict, 'vote' | 'judged'>> {
  question: string;
  answer?: string;
  response: string;
}

/** The verdict's fields are there only if it was judged. */
export function responseLine(
  { prompt, answer }: { prompt: string; answer?: string },
  response: string,
  verdict?: Verdict,
): ResponseLine {
  const line = { question: prompt, ...(answer && { answer }), response };
  if (!verdict || !isJudged(verdict)) return line;
  const { correct, reward, extracted, feedback } = verdict;
  return { ...line, correct, reward, extracted, feedback };
}

/** Rows for `labelledTexts`. */
export function responseTexts(
  label: string,
  { text, verdict }: { text: string; verdict?: Verdict },
): [string, string][] {
  if (!verdict || !isJudged(verdict)) return [[label, text]];
  return [
    [label, text],
    ['', `(${verdict.correct ? 'right' : 'wrong'}) ${verdict.feedback}`],
  ];
}
