// A run's first and latest answers, paired by question.
import { groupBy } from '../../../../common/lists.ts';
import { isRight, type SavedAnswer, type StepAnswers } from '../../../../runs/answers.ts';

export const CHANGES = {
  gained: 'Gained',
  lost: 'Lost',
  wrong: 'Still wrong',
  right: 'Still right',
};

export type Change = keyof typeof CHANGES;

export interface Row {
  /** Its place among all rows. */
  index: number;
  before?: SavedAnswer;
  now: SavedAnswer;
  /** Absent unless both were judged. */
  change?: Change;
}

const keyOf = ({ set, prompt, answer }: SavedAnswer): string =>
  JSON.stringify([set, prompt, answer]);

function changeOf(before: SavedAnswer | undefined, now: SavedAnswer): Change | undefined {
  const [was, is] = [before && isRight(before), isRight(now)];
  if (was === undefined || is === undefined) return undefined;
  if (was === is) return is ? 'right' : 'wrong';
  return is ? 'gained' : 'lost';
}

/** Not by position: on another device, a model may know other built-in questions. */
export function pairAnswers(latest: StepAnswers, first?: StepAnswers): Row[] {
  const groups = groupBy(first?.questions ?? [], keyOf);
  const earlier = new Map(groups.map((group) => [keyOf(group[0]), group]));
  return latest.questions.map((now, index) => {
    const before = earlier.get(keyOf(now))?.shift();
    return { index, before, now, change: changeOf(before, now) };
  });
}
