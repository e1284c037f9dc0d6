// Which feedback each rollout's teacher is shown.
import { deriveSeed, Random } from '../../common/random.ts';
import { canonicalValue } from '../../tasks/answers/value.ts';
import { TASK_SUMMARIES, taskOfKind } from '../../tasks/catalogue.ts';
import { type Feedback, withoutThinking } from '../../tasks/feedback.ts';
import type { FeedbackMode, Question, Verdict } from '../../tasks/task.ts';
import { isJudged, isUndecided } from '../../tasks/verdict.ts';

export interface Attempt {
  question: Question;
  text: string;
  verdict: Verdict;
}

/** A bare answer gets a label: without one, small models seldom take it for the answer. */
export function solutionOf({ solution, answer }: Question): Feedback | null {
  const text = solution ?? (answer && `Answer: ${answer}`);
  return text ? { kind: 'solution', text } : null;
}

function ownFeedback(
  group: readonly Attempt[],
  index: number,
  mode: FeedbackMode,
): Feedback | null {
  const { question, verdict } = group[index];
  if (mode === 'solution') return solutionOf(question);
  // A user's own checker may pass a response that is all thinking.
  const sibling = group.find(
    (other, otherIndex) =>
      otherIndex !== index && other.verdict.correct && withoutThinking(other.text),
  );
  if (sibling) return { kind: 'solution', text: withoutThinking(sibling.text) };
  if (mode === 'environment' && verdict.feedback && isJudged(verdict))
    return { kind: 'report', text: verdict.feedback };
  return null;
}

/** Questions that share one of these have the same answer, as far as their rows can tell. */
function answerKeys(question: Question): string[] {
  const { history = [], prompt, answer, accepted = [], solution = '', tests } = question;
  const asked = [...history.map(({ content }) => content), prompt].join(' ');
  // One text for such forms as 0.5 and \frac{1}{2}.
  const values = [answer, ...accepted].filter(Boolean).map(canonicalValue);
  return [asked, ...values, solution, tests ? JSON.stringify(tests) : '']
    .map((text) => text.toLowerCase().replace(/\s+/g, ' ').trim())
    .filter(Boolean);
}

export function shareAnswer(a: Question, b: Question): boolean {
  const keys = answerKeys(a);
  return answerKeys(b).some((key) => keys.includes(key));
}

/** The right answers as the checker read them. A row need not hold its answer. */
const rightAnswers = (group: readonly Attempt[]): string[] =>
  group.flatMap(({ verdict }) =>
    verdict.correct ? (verdict.vote ?? verdict.extracted ?? []) : [],
  );

/** The next group of the batch whose answer is another, if there is one. */
function strangerTo(groups: Groups, question: number): readonly Attempt[] | undefined {
  const group = groups[question];
  const answers = rightAnswers(group);
  return [...groups.slice(question + 1), ...groups.slice(0, question)].find(
    (other) =>
      !shareAnswer(other[0].question, group[0].question) &&
      !rightAnswers(other).some((answer) => answers.includes(answer)),
  );
}

/** Each question's rollouts, equally many. */
type Groups = readonly (readonly Attempt[])[];

export interface Noise {
  /** That a rollout gets another question's feedback in place of its own. */
  chance: number;
  seed: number;
}

const NOTHING: Feedback = { kind: 'solution', text: '' };

/** Null marks a rollout that gets no teacher. */
export function chooseFeedback(
  groups: Groups,
  mode: FeedbackMode,
  { chance, seed }: Noise = { chance: 0, seed: 0 },
): (Feedback | null)[][] {
  return groups.map((group, question) => {
    const stranger = mode === 'shuffled' || chance > 0 ? strangerTo(groups, question) : undefined;
    return group.map(({ verdict }, index) => {
      if (isUndecided(verdict)) return null;
      if (mode === 'none') return NOTHING;
      const isNoisy = new Random(deriveSeed(seed, question, index)).next() < chance;
      if (mode !== 'shuffled' && !isNoisy) return ownFeedback(group, index, mode);
      if (!stranger) return null;
      const { usualFeedback } = TASK_SUMMARIES[taskOfKind(stranger[index].question.kind)];
      return ownFeedback(stranger, index, mode === 'shuffled' ? usualFeedback : mode);
    });
  });
}
