// Plain rules that judge a response in place of its task's checker.
import type { RE2JS } from 're2js';
import { InputError, messageOf } from '../../common/errors.ts';
import { spokenText } from '../answers/final-answer.ts';
import { lacksAnswer } from '../questions.ts';
import { checkResponse } from '../registry.ts';
import type { Check, Match, Question, Verdict } from '../task.ts';
import { brief, noAnswer, right, wrong } from '../verdict.ts';

export interface MatchSettings {
  match: Match;
  pattern: string;
}

/** Case, runs of spaces and a closing full stop do not count. */
const folded = (text: string): string =>
  text.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim().replace(/\.$/, '');

const answersOf = ({ answer, accepted = [] }: Question): string[] =>
  [answer, ...accepted].filter((each) => each.trim());

function exactly(question: Question, text: string): Verdict {
  const given = folded(text);
  if (answersOf(question).some((answer) => folded(answer) === given)) return right(given);
  return wrong(brief(given) || null, `The answer is ${question.answer}.`);
}

/** As whole words or numbers, so that 12 does not contain 2. */
function containing(question: Question, text: string): Verdict {
  const isIn = (answer: string): boolean => {
    const literal = folded(answer).replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
    const letter = String.raw`[\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}\p{N}]`;
    const whole = String.raw`(?<!${letter}|\d[.,](?=\d))${literal}(?!${letter}|(?<=\d)[.,]\d)`;
    return new RegExp(whole, 'u').test(folded(text));
  };
  if (answersOf(question).some(isIn)) return right(folded(question.answer));
  return wrong(null, `The response should contain ${question.answer}.`);
}

/** By RE2, which takes linear time: a pattern may come from a link, and must not hang the page. */
async function compilePattern(pattern: string, answers: string[]): Promise<RE2JS> {
  if (!pattern)
    throw new InputError('match is pattern, but pattern is empty. Give a regular expression.');
  const { RE2JS } = await import('re2js');
  const anyAnswer = `(?:${answers.map((answer) => RE2JS.quote(answer)).join('|')})`;
  try {
    return RE2JS.compile(pattern.replaceAll('{answer}', () => anyAnswer));
  } catch (error) {
    throw new InputError(
      `pattern is no regular expression that RE2 reads (${messageOf(error)}). It has no look-around and no back-references.`,
    );
  }
}

async function fitting(question: Question, text: string, pattern: string): Promise<Verdict> {
  const matcher = (await compilePattern(pattern, answersOf(question))).matcher(text);
  if (!matcher.find()) {
    return wrong(
      null,
      `The response should fit ${pattern.replaceAll('{answer}', () => question.answer)}`,
    );
  }
  if (matcher.groupCount() === 0 || pattern.includes('{answer}') || lacksAnswer(question))
    return right(brief(matcher.group() ?? ''));
  return exactly(question, matcher.group(1) ?? '');
}

/** Throws at once what the first verdict would throw only after a model has loaded and sampled. */
export async function refuseBadPattern({ match, pattern }: MatchSettings): Promise<void> {
  if (match === 'pattern') await compilePattern(pattern, ['answer']);
}

/** Only a pattern can judge a response without knowing the answer. */
export const needsAnswers = ({ match, pattern }: MatchSettings): boolean =>
  match !== 'pattern' || pattern.includes('{answer}');

export function checkFor(settings: MatchSettings): Check {
  const check = ruleFor(settings);
  return (question, response) =>
    needsAnswers(settings) && lacksAnswer(question) ? noAnswer() : check(question, response);
}

function ruleFor({ match, pattern }: MatchSettings): Check {
  if (match === 'task') return checkResponse;
  const rule = { exact: exactly, contains: containing, pattern: fitting }[match];
  return (question, response) => rule(question, spokenText(response), pattern);
}
