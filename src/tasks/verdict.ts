import type { Verdict } from './task.ts';

const LONGEST_QUOTE = 200;

export function right(extracted: string): Verdict {
  return { correct: true, reward: 1, extracted, feedback: '' };
}

export function wrong(extracted: string | null, feedback: string): Verdict {
  return { correct: false, reward: 0, extracted, feedback };
}

export function notJudged(extracted: string | null, reason: string): Verdict {
  return { ...wrong(extracted, `Not judged: ${reason}`), judged: false };
}

export function noAnswer(): Verdict {
  return { ...wrong(null, 'There is no answer to check.'), judged: false, noAnswer: true };
}

export const isJudged = (verdict?: Verdict): boolean => verdict?.judged !== false;

/** The checker tried, and could not tell. Such a response is counted, and not trained on. */
export const isUndecided = (verdict: Verdict): boolean => !isJudged(verdict) && !verdict.noAnswer;

/** Keeps a value that a report quotes from crowding out the rest of it. */
export function brief(text: string): string {
  return text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
}
